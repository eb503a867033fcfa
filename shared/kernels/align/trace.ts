import { codeAt, extend, open, scoreOf } from "./scoring";

/**
 * Fills a small tile one cell at a time, and writes a byte for each cell, row by row, that says how it was reached.
 * Bit 0: h is `down`. Bit 1: g is `across`. Bits 2 and 3: the gap that leaves downward, or across, is an
 * extension. Gaps win ties. The borders are those of stripes.ts, and `top` is overwritten.
 */
export function markMoves(
  query: usize,
  rows: i32,
  reference: usize,
  columns: i32,
  corner: i32,
  top: usize,
  left: usize,
  moves: usize,
): void {
  let to = moves;
  for (let row = 0; row < rows; row++) {
    const code = codeAt(query + row);
    let diagonal = row == 0 ? corner : load<i32>(left + <usize>(row - 1) * 8);
    let across = load<i32>(left + <usize>row * 8, 4);
    for (let column = 0, above = top; column < columns; column++, above += 8) {
      const paired = max(0, diagonal + scoreOf(code, codeAt(reference + column)));
      const down = load<i32>(above, 4);
      const g = max(paired, across);
      const opened = g - open;
      const extensions = (i32(down - extend >= opened) << 2) | (i32(across - extend >= opened) << 3);
      store<u8>(to++, <u8>(i32(down >= g) | (i32(across >= paired) << 1) | extensions));
      diagonal = load<i32>(above);
      store<i32>(above, max(g, down));
      store<i32>(above, max(down - extend, opened), 4);
      across = max(across - extend, opened);
    }
  }
}
