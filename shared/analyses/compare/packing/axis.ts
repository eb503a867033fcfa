// An axis of the plane is the records of one side laid end to end, with a wall before, between and after them.
// Positions count from 0, where the first wall stands.

export type Side = "a" | "b";

export const SIDES: Side[] = ["a", "b"];

export interface Axis {
  /** Letters and walls. */
  length: number;
  records: number;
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

/** How an axis is cut. A chunk owns `chunkLength` positions, and a search of it sees `halo` more on either side. */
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

/** Positions from `start` up to `end`, within a stretch that has walls at `floor` and `ceiling`. */
export interface Span {
  start: number;
  end: number;
  floor: number;
  ceiling: number;
}

export const spanLength = ({ start, end }: Span): number => end - start;

/** The part of a chunk that lies between two walls. */
export function spanOf(chunk: number, floor: number, ceiling: number, layout: Layout): Span {
  const start = Math.max(floor + 1, chunkStart(chunk, layout));
  return { start, end: Math.min(ceiling, chunkStart(chunk + 1, layout)), floor, ceiling };
}

/** The first position that a search of a span sees, and the first that it does not. */
export function withHalo({ start, end, floor, ceiling }: Span, halo: number): [number, number] {
  return [Math.max(floor, start - halo), Math.min(ceiling + 1, end + halo)];
}
