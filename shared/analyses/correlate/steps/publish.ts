import { formatCount, plural } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { Results } from "../../../pipeline/results.ts";
import type { Finished, Outcome } from "../../../pipeline/rounds.ts";
import type { CorrelateJob } from "../job.ts";
import type { RowGroup } from "../output/parquet.ts";
import { columnNames } from "../output/pieces.ts";
import { Highlights } from "../report/highlights.ts";
import { type Counts, describeResult } from "../report/overview.ts";
import { addTally, noTally } from "../tiles/correlate-spans.ts";
import { isFiltered, pairCount } from "../tiles/tiling.ts";
import type { Reduced, ReduceTask } from "./reduce.ts";
import type { Result } from "./sort.ts";

function summarise(
  { patients, pairs, kept }: Counts,
  highlights: Highlights,
  { genes, tiling }: Result,
  job: CorrelateJob,
): string[] {
  const [best] = highlights.strongest();
  const names = best && `${genes[best.a]} and ${genes[best.b]}`;
  const against = job.against || job.genes ? ` against ${formatCount(genes.length - tiling.columnsFrom)}` : "";
  const matrix = `${plural(tiling.rowGenes, "gene")}${against} by ${plural(patients, "patient")}`;
  return [
    `${matrix}: ${isFiltered(job) ? `kept ${formatCount(kept)} of ` : ""}${plural(pairs, "pair")}.`,
    ...(best ? [`Strongest: ${names}, r = ${best.r.toFixed(4)}, p = ${best.p.toPrecision(2)}, n = ${best.n}.`] : []),
  ];
}

export async function publish(
  result: Result,
  reduced: Finished<ReduceTask, Reduced>,
  results: Results,
  context: Context<CorrelateJob>,
): Promise<Outcome> {
  const { job } = context;
  const { tiling, hasQ } = result;
  const [tally, highlights] = [noTally(), new Highlights(tiling.genes)];
  addTally(tally, result.tally);
  const groups: RowGroup[] = [];
  const file = await results.create(`.pairs.${job.format}`);
  for await (const { value } of reduced) {
    await file.append(value.piece);
    groups.push(...value.groups);
    highlights.merge(value.noted);
    addTally(tally, value.tally);
  }
  if (job.format === "parquet")
    await file.write((await import("../output/parquet.ts")).footerOf(columnNames(hasQ), groups));

  const counts: Counts = {
    genes: tiling.genes,
    patients: tiling.patients,
    pairs: pairCount(tiling),
    tested: result.variedPairs - tally.untested,
    kept: highlights.rows,
    sorted: result.isSorted,
    qValues: hasQ,
    ignoredColumns: result.ignoredColumns,
  };
  return {
    summary: summarise(counts, highlights, result, job),
    record: { correlation: counts },
    page: await describeResult(counts, [...tally.histogram], highlights, result, context),
  };
}
