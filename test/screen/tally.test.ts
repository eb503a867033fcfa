import { expect, test } from "vitest";
import { Tally } from "../../shared/analyses/screen/matching/tally.ts";
import { Random } from "../../shared/base/random.ts";

test("tallies that are packed and added up hold what a plain count does, from none to 70,000 reads a cell", () => {
  const random = new Random(4);
  const [constructs, sampleOfBarcode] = [3000, [1, 0, 1]];
  const guideAt = () =>
    [7, 7, 7, 7, 7, 7, -1, -2, -3, 2999, random.below(300), 600 + 256 * random.below(9)][random.below(12)];
  const reads = Array.from({ length: 330_000 }, () => ({
    guide: guideAt(),
    distance: Math.max(0, random.below(24) - 20),
    barcode: random.below(4) - 1,
  }));
  const total = new Tally(constructs, 2);
  for (const some of [reads.slice(0, 500), reads.slice(500, 200_000), reads.slice(200_000)]) {
    const tally = new Tally(constructs, 2);
    const outcomes = Int32Array.from(some, ({ guide, distance }) => 4 * guide + distance);
    tally.count(
      { outcomes, barcodes: Int32Array.from(some, ({ barcode }) => 4 * barcode), badRecords: [0, 2] },
      sampleOfBarcode,
    );
    total.add(tally.pack());
  }

  const own = reads.filter(({ barcode }) => sampleOfBarcode[barcode] === 1);
  const having = (wanted) => own.filter(({ guide }) => guide === wanted).length;
  for (const kind of ["exact", "rescued"]) {
    const [counts, expected] = [new Uint32Array(constructs), new Uint32Array(constructs)];
    for (const { guide, distance } of own) if (guide >= 0 && distance > 0 === (kind === "rescued")) expected[guide]++;
    total.copyCounts(1, kind, counts);
    expect(counts).toEqual(expected);
  }
  expect(total.fatesOf(1)).toEqual({
    byEdits: [0, 1, 2, 3].map((edits) => own.filter(({ guide, distance }) => guide >= 0 && distance === edits).length),
    unmatched: having(-1),
    ambiguous: having(-2),
    recombined: having(-3),
  });
  expect([total.unassigned, total.badRecords(1)]).toEqual([reads.filter(({ barcode }) => barcode < 0).length, 6]);
});
