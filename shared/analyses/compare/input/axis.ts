// An axis of the plane is the records of one input laid end to end, with a wall before, between and after them.
// Positions count from 0, where the first wall stands.

export type Side = "a" | "b";

export interface Axis {
  /** Letters and walls. */
  length: number;
  records: number;
  /** The letters that can match: in DNA, A, C, G and T. */
  known: number;
}

/** The records of an axis. */
export interface Catalogue {
  /** The position of each record's first letter, and then the length of the axis. */
  starts: Float64Array;
  /** The names in UTF-8, end to end, and where each begins and the last ends. */
  names: Uint8Array;
  nameStarts: Uint32Array;
}

export function lettersOf({ length, records }: Axis): number {
  return length - records - 1;
}

/** The shorter side, which is indexed and called x, and then the other, which is scanned and called y. */
export function sidesByLength(axes: Record<Side, Pick<Axis, "length">>): Side[] {
  return axes.a.length <= axes.b.length ? ["a", "b"] : ["b", "a"];
}

/** The last record that starts at or before a position. */
export function recordAt(starts: Float64Array, position: number): number {
  let low = 0;
  let high = starts.length - 2;
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (starts[middle] <= position) low = middle;
    else high = middle - 1;
  }
  return low;
}

export function recordLength(starts: Float64Array, record: number): number {
  return starts[record + 1] - starts[record] - 1;
}

export function nameOf({ names, nameStarts }: Catalogue, record: number): string {
  return Buffer.from(names.buffer, names.byteOffset).toString("utf8", nameStarts[record], nameStarts[record + 1]);
}

/** How an axis is cut. A chunk owns `chunkLength` positions, and also holds `halo` more on either side. */
export interface Layout {
  protein: boolean;
  chunkLength: number;
  halo: number;
}

export function planesOf({ protein }: Pick<Layout, "protein">): number {
  return protein ? 6 : 3;
}

export function chunkCount({ length }: Pick<Axis, "length">, { chunkLength }: Layout): number {
  return Math.ceil((length - 2) / chunkLength);
}

export function chunkAt(position: number, { chunkLength }: Layout): number {
  return Math.floor((position - 1) / chunkLength);
}

export function chunkStart(index: number, { chunkLength }: Layout): number {
  return 1 + index * chunkLength;
}

/** The position of the first bit that a chunk holds. It begins a byte, so that chunks are cut without shifting. */
export function chunkOrigin(index: number, layout: Layout): number {
  return 8 * Math.floor(Math.max(0, chunkStart(index, layout) - layout.halo) / 8);
}

export const chunkKey = (side: Side, index: number): string => `chunk/${side}/${index}`;
export const catalogueKey = (side: Side): string => `catalogue/${side}`;
