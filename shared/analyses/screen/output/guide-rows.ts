// The counts that the report carries, so that a click on a gene can show its guides in every sample.
import { TableWriter } from "../../../formats/tables/table-writer.ts";
import { genesOf, idsOf } from "../input/library-rows.ts";
import type { GuideCounts } from "../report/views.ts";
import { sizeFactors } from "../statistics/normalise.ts";
import type { Gathered } from "../statistics/sample-counts.ts";

/** A report holds about this many counts at most, which is some 15 MB. Beyond it, it has those of the best genes. */
const MOST_COUNTS = 2_000_000;
/** A median of this many guides is exact enough for a plot. */
const SCALING_GUIDES = 5000;

function allFit({ rows, samples }: Gathered): boolean {
  return rows.geneOfRow.length * samples.length <= MOST_COUNTS;
}

/** In the form that `GuideCounts.rows` describes. */
function guideRows({ rows, samples }: Gathered, genes: Iterable<number>): string {
  const [{ names, tested }, ids] = [genesOf(rows), idsOf(rows)];
  const table = new TableWriter([""]);
  for (const gene of genes) {
    table.text(`>${names[gene]}`).endRow();
    for (const row of tested[gene]) {
      table.number(rows.pools?.poolOfRow[row] ?? 0);
      for (const { counts } of samples) table.joinWith(",").number(Math.round(100 * counts[row]) / 100);
      table.joinWith(",").text(ids[row]).endRow();
    }
  }
  return new TextDecoder().decode(table.bytes);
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
    const some = all.filter((_, i) => i % Math.ceil(all.length / SCALING_GUIDES) === 0);
    const counts = samples.map((sample) => Float64Array.from(some, (row) => sample.counts[row]));
    return sizeFactors(counts, [...some.keys()], [...some.keys()]);
  };
  return { factors: basis.map(factorsOf), rows: allFit(gathered) ? guideRows(gathered, tested.keys()) : undefined };
}
