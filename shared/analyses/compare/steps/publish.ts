// Writes the parts one after another, and sums them up for the terminal and the report.

import { formatCount, formatPercent, plural } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { Results } from "../../../pipeline/results.ts";
import type { Finished, Outcome } from "../../../pipeline/rounds.ts";
import { fileName } from "../../../storage/uri.ts";
import { type Catalogue, lettersOf, nameOf, recordAt, recordLength, type Side } from "../input/axis.ts";
import type { CompareJob } from "../job.ts";
import { Coverage, concatenate } from "../output/coverage.ts";
import { type Listing, TABLE_HEADER } from "../output/listing.ts";
import { longestDots, MOST_DOTS } from "../report/dots.ts";
import { ROW_FIELDS } from "../seeding/region-search.ts";
import type { Part } from "./gather.ts";
import { loadCatalogues, type Plan } from "./plan.ts";

export interface ShownRecord {
  name: string;
  /** The position of its first letter on the axis. */
  start: number;
  length: number;
  covered: number;
}

export interface ShownAxis {
  title: string;
  length: number;
  letters: number;
  covered: number;
  records: number;
  /** In order: the longest records, and all that a dot lies in. */
  shown: ShownRecord[];
}

export interface CompareReport {
  axes: Record<Side, ShownAxis>;
  unit: string;
  forward: number;
  reverse: number;
  /** The fields of all dots, joined by commas. */
  dots: string;
}

const LONGEST_RECORDS_SHOWN = 2000;

function shownRecords(catalogue: Catalogue, covered: Float64Array, dots: Float64Array, field: number): ShownRecord[] {
  const { starts } = catalogue;
  const byLength = Array.from(covered.keys()).sort((a, b) => recordLength(starts, b) - recordLength(starts, a));
  const shown = new Set(byLength.slice(0, LONGEST_RECORDS_SHOWN));
  for (let at = field; at < dots.length && shown.size < covered.length; at += ROW_FIELDS) {
    shown.add(recordAt(starts, Math.abs(dots[at])));
  }
  return Array.from(Uint32Array.from(shown).sort(), (record) => ({
    name: nameOf(catalogue, record),
    start: starts[record],
    length: recordLength(starts, record),
    covered: covered[record],
  }));
}

export async function publish(
  plan: Plan,
  reduced: Finished<Part, Listing>,
  results: Results,
  { job, partials }: Context<CompareJob>,
): Promise<Outcome> {
  const table = await results.create(".matches.tsv");
  const mums = await results.create(".mums");
  await table.write(TABLE_HEADER);
  const coverage = { a: new Coverage(), b: new Coverage() };
  let candidates: Float64Array[] = [];
  let [forward, reverse] = [0, 0];
  for await (const { value } of reduced) {
    await Promise.all([table.write(value.table), mums.write(value.mums)]);
    forward += value.forward;
    reverse += value.reverse;
    // What is kept is copied, since the arrays may be views that would hold on to the part's text as well.
    for (const side of ["a", "b"] as const) {
      const { starts, ends } = value.covered[side];
      coverage[side].add({ starts: starts.slice(), ends: ends.slice() });
    }
    candidates.push(value.dots.slice());
    const fields = candidates.reduce((sum, dots) => sum + dots.length, 0);
    if (fields > 8 * MOST_DOTS * ROW_FIELDS) candidates = [longestDots(concatenate(candidates))];
  }

  const dots = longestDots(concatenate(candidates));
  const catalogues = await loadCatalogues(partials);
  const [a, b] = (["a", "b"] as const).map((side, field): ShownAxis => {
    const axis = plan.axes[side];
    const covered = coverage[side].byRecord(catalogues[side].starts);
    return {
      title: job.pairs ? `the ${["first", "second"][field]} sequences` : fileName(job[side] as string),
      length: axis.length,
      letters: lettersOf(axis),
      covered: covered.reduce((sum, letters) => sum + letters, 0),
      records: axis.records,
      shown: shownRecords(catalogues[side], covered, dots, field),
    };
  });
  const unit = plan.rules.protein ? "residue" : "base";
  const strands = plan.rules.strands === 2 ? `: ${formatCount(forward)} forward, ${formatCount(reverse)} reverse` : "";
  const share = ({ covered, letters, title }: ShownAxis): string => `${formatPercent(covered, letters)} of ${title}`;
  const totals = ({ records, letters, covered }: ShownAxis) => ({ records, letters, covered });
  return {
    summary: [
      `${plural(forward + reverse, "match", "matches")} of at least ${plural(job.minLength, unit)}${strands}.`,
      `They cover ${share(a)} and ${share(b)}.`,
    ],
    record: {
      alphabet: plan.rules.protein ? "protein" : "dna",
      matches: { total: forward + reverse, forward, reverse },
      sequences: { a: totals(a), b: totals(b) },
    },
    page: { axes: { a, b }, unit, forward, reverse, dots: dots.join() } satisfies CompareReport,
  };
}
