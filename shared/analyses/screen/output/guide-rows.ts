// The counts that the report carries, so that a click on a gene can show its guides in every sample.
import { type Column, inFull, writeTable } from "../../../formats/tables/table-writer.ts";
import { pick } from "../../../stats/columns.ts";
import { indexes } from "../../../stats/order.ts";
import { tabulate } from "../../../stats/summaries.ts";
import { genesOf } from "../input/library-rows.ts";
import type { GuideCounts } from "../report/views.ts";
import { sizeFactors } from "../statistics/gene-test.ts";
import type { Gathered, SampleCounts } from "../statistics/sample-counts.ts";

/** A report holds about this many counts at most, which is some 15 MB. Beyond it, it has those of the best genes. */
const MOST_COUNTS = 2_000_000;
/** A median of this many guides is exact enough for a plot. */
const SCALING_GUIDES = 5000;

function allFit({ rows, samples }: Gathered): boolean {
  return rows.geneOfRow.length * samples.length <= MOST_COUNTS;
}

/** In the form that `GuideCounts.rows` describes. */
function guideRows({ rows, samples, fromReads }: Gathered, genes: Iterable<number>): string {
  const { tested } = genesOf(rows);
  // A gene's heading stands before its first guide, and line 0, which is empty, before the others.
  const [headings, guides]: number[][] = [[], []];
  for (const gene of genes) {
    for (const row of tested[gene]) {
      headings.push(row === tested[gene][0] ? gene + 1 : 0);
      guides.push(row);
    }
  }
  const listed = new Uint32Array(guides);
  const countsOf = ({ counts }: SampleCounts): Column => {
    const picked = pick(counts, listed);
    return inFull(
      fromReads ? new Uint32Array(picked) : tabulate(listed.length, (i) => Math.round(100 * picked[i]) / 100),
    );
  };
  const columns = [
    { lines: `\n>${rows.genes.replaceAll("\n", "\n>")}`, values: headings, joiner: "\n" },
    inFull(rows.pools ? pick(rows.pools.poolOfRow, listed) : new Uint8Array(listed.length)),
    ...samples.map(countsOf),
    { lines: rows.ids, values: listed },
  ];
  return Buffer.concat(writeTable([], columns, ",")).toString();
}

/** A comparison's share of the counts, if the report cannot hold them all. `genes` are in order, best first. */
export function guideRowsOfBest(gathered: Gathered, genes: number[]): string | undefined {
  if (allFit(gathered)) return undefined;
  const { tested } = genesOf(gathered.rows);
  let room = MOST_COUNTS / 2 / gathered.samples.length / gathered.comparisons.length;
  const end = genes.findIndex((gene) => {
    room -= tested[gene].length;
    return room < 0;
  });
  return guideRows(gathered, end < 0 ? genes : genes.slice(0, end + 1));
}

export function guideCounts(gathered: Gathered): GuideCounts {
  const { rows, samples } = gathered;
  const { tested } = genesOf(rows);
  const basis = (rows.pools?.names ?? [""]).map((): number[] => []);
  for (let row = 0; row < rows.isControl.length; row++)
    if (rows.isControl[row] === Number(rows.nullFrom === "controls")) basis[rows.pools?.poolOfRow[row] ?? 0].push(row);
  const factorsOf = (all: number[]): number[] => {
    const stride = Math.ceil(all.length / SCALING_GUIDES);
    const some = indexes(Math.ceil(all.length / stride) || 0).map((i) => all[i * stride]);
    return sizeFactors(samples.map(({ counts }) => pick(counts, some)));
  };
  return { factors: basis.map(factorsOf), rows: allFit(gathered) ? guideRows(gathered, tested.keys()) : undefined };
}
