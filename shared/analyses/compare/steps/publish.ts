// Joins the pieces of the result files, and sums the matches up for the terminal and the report.
import { formatCount, formatPercent, plural } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { Results, ResultWriter } from "../../../pipeline/results.ts";
import type { Finished, Outcome } from "../../../pipeline/rounds.ts";
import { sum } from "../../../stats/summaries.ts";
import type { Piece } from "../../../storage/stores.ts";
import { fileName } from "../../../storage/uri.ts";
import type { CompareJob } from "../job.ts";
import { concatenate } from "../output/coverage.ts";
import { longestDots, MOST_DOTS } from "../output/dots.ts";
import { lettersOf, SIDES, type Side } from "../packing/axis.ts";
import { type CompareReport, type ShownAxis, shownRecords } from "../report/report-data.ts";
import { ROW_FIELDS } from "../search/rows.ts";
import type { Part } from "./parts.ts";
import type { Plane } from "./plane.ts";
import type { Reduced } from "./reduce.ts";
import { loadCatalogues } from "./stored-letters.ts";

function titleOf(job: CompareJob, side: Side): string {
  const [first, ...more] = job[side] ?? [];
  if (job.pairs) return `the ${side === "a" ? "first" : "second"} sequences`;
  return more.length === 0 ? fileName(first) : `${fileName(first)} with ${plural(more.length, "more file")}`;
}

function add(writer: ResultWriter, content: Piece | Uint8Array): Promise<void> {
  return content instanceof Uint8Array ? writer.write(content) : writer.append(content);
}

export async function publish(
  { axes, rules }: Plane,
  reduced: Finished<Part, Reduced>,
  results: Results,
  { job, partials }: Context<CompareJob>,
): Promise<Outcome> {
  const table = await results.create(".matches.tsv");
  const mums = await results.create(".mums");
  const covered = { a: new Float64Array(axes.a.records), b: new Float64Array(axes.b.records) };
  let candidates: Float64Array[] = [];
  let [forward, reverse] = [0, 0];
  for await (const { value } of reduced) {
    if ("side" in value) {
      for (const [record, letters] of value.lettersByRecord) covered[value.side][record] += letters;
      continue;
    }
    await Promise.all([add(table, value.table), add(mums, value.mums)]);
    forward += value.forward;
    reverse += value.reverse;
    candidates.push(value.dots);
    const fields = sum(candidates.map(({ length }) => length));
    if (fields > 8 * MOST_DOTS * ROW_FIELDS) candidates = [longestDots(concatenate(candidates))];
  }

  const dots = longestDots(concatenate(candidates));
  const catalogues = await loadCatalogues(partials);
  const [a, b] = SIDES.map(
    (side, field): ShownAxis => ({
      title: titleOf(job, side),
      length: axes[side].length,
      letters: lettersOf(axes[side]),
      covered: sum(covered[side]),
      records: axes[side].records,
      shown: shownRecords(catalogues[side], covered[side], dots, field),
    }),
  );
  const unit = rules.protein ? "residue" : "base";
  const found = job.primers
    ? `${plural(forward + reverse, "site")} of ${formatCount(covered.a.filter(Boolean).length)} of the ${plural(a.records, "primer")}`
    : `${plural(forward + reverse, "match", "matches")} of at least ${plural(job.minLength, unit)}`;
  const strands = rules.strands === 2 ? `: ${formatCount(forward)} forward, ${formatCount(reverse)} reverse` : "";
  const share = ({ covered, letters, title }: ShownAxis): string => `${formatPercent(covered, letters)} of ${title}`;
  const totals = ({ records, letters, covered }: ShownAxis) => ({ records, letters, covered });
  return {
    summary: [`${found}${strands}.`, `They cover ${share(a)} and ${share(b)}.`],
    record: {
      alphabet: rules.protein ? "protein" : "dna",
      matches: { total: forward + reverse, forward, reverse },
      sequences: { a: totals(a), b: totals(b) },
    },
    page: { axes: { a, b }, unit, forward, reverse, dots: dots.join() } satisfies CompareReport,
  };
}
