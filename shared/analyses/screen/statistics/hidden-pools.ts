// Signs that a library holds sub-pools that nobody has named. If one was sequenced deeper on one side of a comparison,
// all its guides move by the same amount, and its genes pass for hits.
import { Random } from "../../../base/random.ts";
import { countBelow } from "../../../stats/order.ts";
import { median, tabulate } from "../../../stats/summaries.ts";

/** A part of the library that moved as one. */
export interface Shifted {
  share: number;
  /** In log2, against the rest. */
  shift: number;
}

/** In a smaller part than this, or a smaller library, that may well be biology. */
const LEAST_SHARE = 0.1;
const LEAST_VALUES = 200;
const LEAST_SHIFT = 0.3;
const BLOCKS = 40;

/** The changes cut into blocks in library order. Sub-pools are mostly listed one after the other. */
function shiftedBlocks(changes: Float64Array): Shifted | undefined {
  const blocks = Array.from({ length: BLOCKS }, (_, i) =>
    changes.subarray((i * changes.length) / BLOCKS, ((i + 1) * changes.length) / BLOCKS),
  );
  const medians = blocks.map(median);
  const spread = median(blocks.map((block, i) => median(block.map((change) => Math.abs(change - medians[i])))));
  // A block's own median, since the mean of the middle two may lie between two pools.
  const usual = medians.toSorted((a, b) => a - b)[BLOCKS / 2];
  const bound = Math.max(LEAST_SHIFT, spread * Math.max(1, 8 / Math.sqrt(blocks[0].length)));
  const sides = [-1, 1].map((sign) => medians.filter((middle) => sign * (middle - usual) > bound));
  const apart = sides.find(({ length }) => length > LEAST_SHARE * BLOCKS);
  return apart && { share: apart.length / BLOCKS, shift: median(apart) - usual };
}

/** A second peak among the changes, with a valley between it and the first. Real hits spread out and make none. */
function secondPeak(changes: Float64Array): Shifted | undefined {
  const sorted = changes.toSorted();
  const taken = Math.floor(2 * LEAST_SHARE * sorted.length);
  const width = tabulate(sorted.length - taken, (i) => sorted[i + taken] - sorted[i]).reduce((a, b) => Math.min(a, b));
  const centres = tabulate(100, (i) => sorted[Math.floor(((i + 0.5) * sorted.length) / 100)]);
  const heightAt = (centre: number): number =>
    countBelow(sorted, centre + width / 2) - countBelow(sorted, centre - width / 2);
  const byHeight = Array.from(centres, (centre) => ({ centre, height: heightAt(centre) })).sort(
    (a, b) => b.height - a.height,
  );
  const [first] = byHeight;
  for (const { centre, height } of byHeight.filter(({ height }) => height >= first.height / 5)) {
    const between = tabulate(20, (i) => first.centre + (i / 20) * (centre - first.centre));
    const valley = between.reduce((lowest, at) => (heightAt(at) < heightAt(lowest) ? at : lowest));
    const isApart =
      heightAt(valley) < 0.8 * height - 3 * Math.sqrt(height) && Math.abs(centre - first.centre) > LEAST_SHIFT;
    const below = countBelow(sorted, valley) / sorted.length;
    const share = centre < first.centre ? below : 1 - below;
    if (isApart && share >= 1.5 * LEAST_SHARE) return { share, shift: centre - first.centre };
  }
  return undefined;
}

/** Small whole counts allow only a few changes, each of which would be a peak. So each is moved by up to half a read. */
function unrounded(changes: Float64Array, rows: Uint32Array, sides: ArrayLike<number>[][]): Float64Array {
  const [random, moved] = [new Random(1), changes.slice()];
  for (const samples of sides) {
    for (const counts of samples)
      for (const row of rows)
        moved[row] += (random.uniform() - 0.5) / (Math.LN2 * (counts[row] + 1) * samples.length) || 0;
  }
  return moved;
}

/**
 * `genes` lists each gene's guides that have reads on both sides, and `sides` has the counts of those sides' samples.
 * A pool may hold whole genes, or some guides of each.
 */
export function findShifted(
  genes: number[][],
  changes: Float64Array,
  sides: ArrayLike<number>[][],
): Shifted | undefined {
  const rows = Uint32Array.from(genes.flat()).sort();
  if (rows.length < LEAST_VALUES) return undefined;
  const lfc = unrounded(changes, rows, sides);
  const byGuide = tabulate(rows.length, (i) => lfc[rows[i]]);
  const byGene = Float64Array.from(
    genes.filter(({ length }) => length > 0),
    (guides) => median(guides.map((guide) => lfc[guide])),
  );
  return (
    shiftedBlocks(byGuide) ?? secondPeak(byGuide) ?? (byGene.length < LEAST_VALUES ? undefined : secondPeak(byGene))
  );
}
