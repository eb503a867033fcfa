// Packed letters, from the tasks that pack them to the kernels that search them.
//
// A task cannot know how many letters come before its own. So strips are stored as they were packed, each from its
// bit 0, and are shifted into place when a kernel loads them.
import { deserialize, serialize } from "node:v8";
import { planesOf } from "./axis.ts";
import type { CompareKernel } from "./kernel-exports.ts";

export interface Strip {
  /** Of its first letter: on the axis or, while it is stored, among the strips that are stored with it. */
  position: number;
  length: number;
  /** All of one length, end to end. The first is left out if every letter can match, as in most strips of a genome. */
  planes: Uint8Array;
}

/** Where the strips of an axis are stored: under each key those from one start up to the next. */
export interface StoredAxis {
  keys: string[];
  starts: Float64Array;
}

export function encodeStrips(strips: Strip[]): Uint8Array {
  return serialize(strips);
}

export function decodeStrips(bytes: Uint8Array, start: number): Strip[] {
  return (deserialize(bytes) as Strip[]).map((strip) => ({ ...strip, position: start + strip.position }));
}

/** Every record brings the wall before it, which leaves the last wall of an axis to be added. */
export function wallAt(position: number, protein: boolean): Strip {
  return { position, length: 1, planes: Uint8Array.from({ length: planesOf({ protein }) }, (_, i) => Number(i === 1)) };
}

export function overlaps({ position, length }: Strip, [from, to]: [number, number]): boolean {
  return position < to && position + length > from;
}

/** Some positions of an axis. */
export interface Excerpt {
  /** In order. */
  strips: Strip[];
  range: [from: number, to: number];
}

/** Bytes of unmatchable letters around each excerpt in the kernel. */
const PADDING = 32;

function paste(kernel: CompareKernel, { strips, range }: Excerpt, planeCount: number, shift: number): void {
  for (const { position, length, planes } of strips.filter((strip) => overlaps(strip, range))) {
    const planeBytes = Math.ceil(length / 8);
    const leftOut = planeCount - planes.length / planeBytes;
    const first = Math.max(0, Math.floor((range[0] - position) / 8));
    const end = Math.min(planeBytes, Math.ceil((range[1] - position) / 8));
    const { top } = kernel;
    const source = kernel.allocate(end - first);
    for (let plane = 0; plane < planeCount; plane++) {
      const at = (plane - leftOut) * planeBytes;
      if (at < 0) kernel.view(Uint8Array, source, end - first).fill(255);
      else kernel.write(source, planes.subarray(at + first, at + end));
      kernel.exports.pasteBits(source, end - first, plane, position + 8 * first + shift);
    }
    kernel.top = top;
  }
}

/**
 * Lays excerpts end to end in a kernel's planes and, if asked, the reverse complement of the last after them.
 * Gives what to add to a position of each for its place in the kernel, and then what to add to a negated one.
 */
export function loadPlanes(kernel: CompareKernel, excerpts: Excerpt[], protein: boolean, reverse: boolean): number[] {
  const planeCount = planesOf({ protein });
  const sizes = excerpts.map(({ range }) => Math.ceil((range[1] - range[0]) / 8));
  const last = excerpts.length - 1;
  if (reverse) sizes.push(sizes[last]);
  const starts = [PADDING];
  for (const size of sizes) starts.push(starts[starts.length - 1] + size + PADDING);
  const stride = starts[sizes.length];
  const base = kernel.allocate(planeCount * stride);
  kernel.exports.setPlanes(base, stride, protein);
  const shifts = excerpts.map(({ range }, i) => 8 * starts[i] - range[0]);
  for (const [i, excerpt] of excerpts.entries()) paste(kernel, excerpt, planeCount, shifts[i]);
  if (reverse) kernel.exports.reverseStrand(starts[last], starts[last + 1], sizes[last]);
  for (const start of starts) kernel.view(Uint8Array, base + start - PADDING, PADDING).fill(0);
  return [...shifts, 8 * (stride - PADDING) - 1 + excerpts[last].range[0]];
}
