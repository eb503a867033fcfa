import { codeAt, extend, open, scoreOf } from "./scoring";

/** The last lane of `before`, and then the first three of `v`. */
// @inline
function lowered(before: v128, v: v128): v128 {
  return i32x4.shuffle(before, v, 3, 4, 5, 6);
}

// @inline
function bitIfAtLeast(a: v128, b: v128, bit: i32): v128 {
  return v128.andnot(i32x4.splat(bit), i32x4.gt_s(b, a));
}

/**
 * Fills a small tile, four rows at a time, and writes a byte for each cell that says how it was reached.
 * Bit 0: h is `down`. Bit 1: g is `across`. Bits 2 and 3: the gap that leaves downward, or across, is an
 * extension. Gaps win ties. The bytes are in order of column, and up to three more follow the last.
 * The borders are those of stripes.ts. `state` has room for 12 bytes a row, rounded up to four rows.
 */
export function markMoves(
  query: usize,
  rows: i32,
  reference: usize,
  columns: i32,
  corner: i32,
  top: usize,
  left: usize,
  state: usize,
  moves: usize,
): void {
  const end = state + <usize>((rows + 3) >> 2) * 48;
  for (let row = 0; row < ((rows + 3) & ~3); row++) {
    const at = state + <usize>((row >> 2) * 48 + (row & 3) * 4);
    const real = <usize>min(row, rows - 1);
    store<i32>(at, load<i32>(left + real * 8));
    store<i32>(at, load<i32>(left + real * 8, 4), 16);
    store<i32>(at, codeAt(query + real), 32);
  }
  const zero = i32x4.splat(0);
  const gap = i32x4.splat(open);
  const more = i32x4.splat(extend);
  const twice = i32x4.add(more, more);
  const ramp = i32x4.mul(more, i32x4(1, 2, 3, 4));
  for (let column = 0; column < columns; column++) {
    const code = codeAt(reference + column);
    let before = i32x4.splat(column == 0 ? corner : load<i32>(top + <usize>(column - 1) * 8));
    let entering = i32x4.splat(load<i32>(top + <usize>column * 8, 4));
    for (let at = state, to = moves + <usize>(column * rows); at < end; at += 48, to += 4) {
      const scores = i32x4(
        scoreOf(load<i32>(at, 32), code),
        scoreOf(load<i32>(at, 36), code),
        scoreOf(load<i32>(at, 40), code),
        scoreOf(load<i32>(at, 44), code),
      );
      const paired = i32x4.max_s(zero, i32x4.add(lowered(before, v128.load(at)), scores));
      before = v128.load(at);
      const across = v128.load(at, 16);
      const g = i32x4.max_s(paired, across);
      const opened = i32x4.sub(g, gap);
      // The gaps that leave the four cells downward, by a prefix scan.
      let leaving = i32x4.max_s(opened, i32x4.sub(lowered(zero, opened), more));
      leaving = i32x4.max_s(leaving, i32x4.sub(i32x4.shuffle(zero, leaving, 2, 3, 4, 5), twice));
      leaving = i32x4.max_s(leaving, i32x4.sub(entering, ramp));
      const down = lowered(entering, leaving);
      entering = i32x4.shuffle(leaving, leaving, 3, 3, 3, 3);
      const extended = i32x4.sub(across, more);
      v128.store(at, i32x4.max_s(g, down));
      v128.store(at, i32x4.max_s(extended, opened), 16);

      const sources = v128.or(bitIfAtLeast(down, g, 1), bitIfAtLeast(across, paired, 2));
      const extensions = v128.or(bitIfAtLeast(i32x4.sub(down, more), opened, 4), bitIfAtLeast(extended, opened, 8));
      const words = i16x8.narrow_i32x4_s(v128.or(sources, extensions), zero);
      v128.store32_lane(to, i8x16.narrow_i16x8_s(words, zero), 0);
    }
  }
}
