// One pair from its values as they were read, for the cases that a block's sums cannot settle.
import { centredOf, gapsOf, missingOf, patients, scaleFor, valuesAt } from "./panel";

/** Copies out the shared values, side by side, and gives the address after them. */
function copyShared(a: usize, b: usize, scratch: usize): usize {
  let to = scratch;
  for (let at: usize = 0, end = <usize>patients * 32; at < end; at += 32) {
    const both = v128.load64_lane(b + at, v128.load64_zero(a + at), 1);
    v128.store(to, both);
    to += (<usize>i64x2.all_true(f64x2.eq(both, both))) << 4;
  }
  return to;
}

// @inline
function lanesProduct(both: v128): f64 {
  return f64x2.extract_lane(both, 0) * f64x2.extract_lane(both, 1);
}

/** Centres on the shared patients themselves, so nothing cancels. `scratch` holds 16 bytes a patient. */
export function pearsonOf(rows: usize, row: i32, columns: usize, column: i32, scratch: usize): f64 {
  const end = copyShared(rows + valuesAt + <usize>row * 8, columns + valuesAt + <usize>column * 8, scratch);
  let largest = f64x2.splat(0);
  for (let at = scratch; at < end; at += 16) largest = f64x2.pmax(largest, f64x2.abs(v128.load(at)));
  const scale = f64x2(scaleFor(f64x2.extract_lane(largest, 0)), scaleFor(f64x2.extract_lane(largest, 1)));
  const origin = f64x2.mul(v128.load(scratch), scale);
  let total = f64x2.splat(0);
  for (let at = scratch; at < end; at += 16)
    total = f64x2.add(total, f64x2.sub(f64x2.mul(v128.load(at), scale), origin));
  const mean = f64x2.div(total, f64x2.splat(<f64>((end - scratch) >> 4)));
  let squares = f64x2.splat(0);
  let products: f64 = 0;
  for (let at = scratch; at < end; at += 16) {
    const centred = f64x2.sub(f64x2.sub(f64x2.mul(v128.load(at), scale), origin), mean);
    v128.store(at, centred);
    squares = f64x2.add(squares, f64x2.mul(centred, centred));
    products += lanesProduct(centred);
  }
  const r = products / sqrt(lanesProduct(squares));
  if (!(abs(r) > 0.999)) return r;

  // Near 1 the p-value hangs on 1 - r, which is half the squared distance between the genes at length 1.
  const lengths = f64x2.sqrt(squares);
  const sign = copysign<f64>(1, r);
  let distance: f64 = 0;
  for (let at = scratch; at < end; at += 16) {
    const unit = f64x2.div(v128.load(at), lengths);
    const apart = f64x2.extract_lane(unit, 0) - sign * f64x2.extract_lane(unit, 1);
    distance += apart * apart;
  }
  return sign * (1 - distance / 2);
}

/** Counts, under the whole part of each rank, the gene's patients that its partner lacks. */
// @inline
function countLost(ranks: usize, partners: usize, partner: i32, counts: usize): void {
  let gap = gapsOf(centredOf(partners), partner);
  for (const end = gap + <usize>missingOf(partners, partner) * 4; gap < end; gap += 4) {
    const rank = load<f64>(ranks + load<u32>(gap));
    if (Number.isNaN(rank)) continue;
    const at = counts + <usize>(<i32>rank) * 16;
    store<f64>(at, load<f64>(at) + 1);
  }
}

/**
 * The values are ranks among each gene's own patients. Among the `shared` ones a rank is lower by 1 for each lost
 * patient below it and by a half for each that ties with it, so no pair needs a sort. Every sum is exact.
 */
export function spearmanOf(rows: usize, row: i32, columns: usize, column: i32, shared: i32, scratch: usize): f64 {
  const a = rows + valuesAt + <usize>row * 8;
  const b = columns + valuesAt + <usize>column * 8;
  const tableEnd = scratch + <usize>(patients + 1) * 16;
  memory.fill(scratch, 0, tableEnd - scratch);
  countLost(a, columns, column, scratch);
  countLost(b, rows, row, scratch + 8);
  let below = f64x2.splat(<f64>(shared + 1) / 2);
  for (let at = scratch; at < tableEnd; at += 16) {
    const tied = v128.load(at);
    v128.store(at, f64x2.add(below, f64x2.mul(tied, f64x2.splat(0.5))));
    below = f64x2.add(below, tied);
  }
  // Adding 2 to the 51 leaves twice a rank in the low bits of the double.
  const shift = f64x2.splat(2251799813685248);
  let squares = f64x2.splat(0);
  let products: f64 = 0;
  for (let at: usize = 0, end = <usize>patients * 32; at < end; at += 32) {
    const ranks = v128.load64_lane(b + at, v128.load64_zero(a + at), 1);
    const present = f64x2.eq(ranks, ranks);
    const both = v128.and(present, i64x2.shuffle(present, present, 1, 0));
    const places = i32x4.shl(i32x4.shr_u(v128.and(f64x2.add(ranks, shift), both), 1), 4);
    const first = v128.load64_zero(scratch + i32x4.extract_lane(places, 0));
    const centred = v128.and(
      f64x2.sub(ranks, v128.load64_lane(scratch + 8 + i32x4.extract_lane(places, 2), first, 1)),
      both,
    );
    squares = f64x2.add(squares, f64x2.mul(centred, centred));
    products += lanesProduct(centred);
  }
  return products / sqrt(lanesProduct(squares));
}
