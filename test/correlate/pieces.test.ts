// Results that several tasks write.
import { expect, test } from "vitest";
import { pieceStarts } from "../../shared/analyses/correlate/output/pieces.ts";
import { cutBlocks } from "../../shared/analyses/correlate/output/stored-pairs.ts";
import { cutStretches, tilesOf, tilingOf } from "../../shared/analyses/correlate/tiles/tiling.ts";
import { Random } from "../../shared/base/random.ts";
import { matrixText, runSteps, simulate } from "./reference.ts";
import { pick, times } from "./tables.ts";

const MIB = 2 ** 20;

test("stretches of tiles, and of blocks, hold each row once and in order", () => {
  const random = new Random(1);
  for (let round = 0; round < 200; round++) {
    const genes = 20 + random.below(100);
    const rowGenes = pick(random, [genes, 1 + random.below(genes - 1)]);
    const tiling = tilingOf(
      { genes, patients: 5, rowGenes, columnsFrom: rowGenes < genes ? pick(random, [0, rowGenes]) : 0 },
      {},
    );
    const pairsOf = ({ column, first, end }) =>
      times(end - first, (i) => times(tiling.bandGenes, (k) => [first + i, column * tiling.bandGenes + k]))
        .flat()
        .filter(([a, b]) => a < b && b >= tiling.columnsFrom && b < genes)
        .map(([a, b]) => 1000 * a + b);
    const all = tilesOf(tiling).flatMap(pairsOf);
    const size = 8 * tiling.bandGenes + pick(random, [0, random.below(300)]);
    const starts = times(Math.ceil(all.length / size), (i) => i * size);
    const stretches = cutStretches(tiling, starts);
    expect(stretches.flatMap(({ spans, skip }) => spans.flatMap(pairsOf).slice(skip, skip + size)).join()).toBe(
      all.join(),
    );
    // What a task counts is all but the span that it shares with the one before.
    expect(stretches.flatMap(({ spans, skip }) => spans.slice(Number(skip > 0)).flatMap(pairsOf)).join()).toBe(
      all.join(),
    );

    const blocks = tilesOf(tiling)
      .map((tile) => ({ key: pairsOf(tile), rows: pairsOf(tile).length }))
      .filter(({ rows }) => rows > 0);
    const cuts = cutBlocks(blocks, starts);
    expect(cuts.flatMap(({ blocks, skip }) => blocks.flatMap(({ key }) => key).slice(skip, skip + size)).join()).toBe(
      all.join(),
    );
  }
});

test.each([1, 32 * MIB, 512 * MIB])(
  "1.25 billion pairs make pieces that S3 can join, with splits of %i",
  (splitBytes) => {
    for (const [format, leastRowBytes] of [
      ["tsv", "A\tB\t1\t0\t3\n".length],
      ["parquet", 16],
    ]) {
      const starts = [...pieceStarts(1_249_975_000, format, 1, splitBytes), 1_249_975_000];
      const sizes = starts.slice(1).map((end, i) => end - starts[i]);
      expect(Math.min(...sizes) * leastRowBytes).toBeGreaterThanOrEqual(5 * MIB);
      expect(sizes.length).toBeLessThan(10_000);
    }
  },
);

test.each([{}, { topK: 200 }])(
  "a sorted result in several pieces has the bytes of one in a single piece: %j",
  async (filter) => {
    // Long names make pieces of few rows.
    const files = { m: matrixText(simulate({ genes: 400, patients: 8 })).replaceAll("\ng", `\n${"g".repeat(100)}`) };
    const [whole, cut] = [await runSteps(files, filter), await runSteps(files, { ...filter, splitSize: 300_000 })];
    const counts = ({ tasksOf }) => [tasksOf.sort.length, tasksOf.reduce.length];
    expect(counts(whole)).toEqual([0, 1]);
    expect(counts(cut)).toEqual(filter.topK ? [4, 1] : [1, 2]);
    expect(cut.bytes.equals(whole.bytes)).toBe(true);
    expect(cut.page).toEqual(whole.page);
  },
);
