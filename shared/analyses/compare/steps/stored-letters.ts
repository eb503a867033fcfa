// What the pack round leaves for later ones, and how they hand large values to their threads.
import { deserialize } from "node:v8";
import { mapInOrder } from "../../../base/in-order.ts";
import { KIB } from "../../../base/units.ts";
import { copyBytes, fetchPartial } from "../../../storage/bytes.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import { borrow, giveBack } from "../../../threads/shared-memory.ts";
import { type Catalogue, recordAt, type Side, withHalo } from "../packing/axis.ts";
import { decodeStrips, overlaps, type Strip, wallAt } from "../packing/strips.ts";
import { chunkSpan, type Plane } from "./plane.ts";

export const REQUESTS_AT_ONCE = 8;
export const PRIMERS_KEY = "primers";
export const catalogueKey = (side: Side): string => `catalogue/${side}`;

export async function loadCatalogue(partials: PartialStore, side: Side): Promise<Catalogue> {
  return deserialize(await fetchPartial(partials, catalogueKey(side)));
}

export async function loadCatalogues(partials: PartialStore): Promise<Record<Side, Catalogue>> {
  const [a, b] = await Promise.all([loadCatalogue(partials, "a"), loadCatalogue(partials, "b")]);
  return { a, b };
}

/** Something in memory that all threads can read, until it is released. */
export interface Lent<T> {
  value: T;
  release(): void;
}

/** Sizes are rounded up, so that memory that was given back fits again. What is never touched costs nothing. */
function lend(arrays: Uint8Array[]): Lent<Uint8Array[]> {
  const bytes = arrays.reduce((total, { length }) => total + length, 0);
  const memory = borrow(2 ** Math.ceil(Math.log2(Math.max(bytes, 64 * KIB))));
  let end = 0;
  const value = arrays.map((array) => {
    end += array.length;
    const copy = memory.subarray(end - array.length, end);
    copyBytes(array, copy);
    return copy;
  });
  return { value, release: () => giveBack(memory) };
}

export async function loadShared(partials: PartialStore, keys: string[]): Promise<Lent<Uint8Array[]>> {
  return lend(await mapInOrder(keys, REQUESTS_AT_ONCE, (key) => fetchPartial(partials, key)));
}

/** The strips that a search of a chunk sees. */
export async function loadChunk(
  partials: PartialStore,
  plane: Plane,
  side: Side,
  chunk: number,
): Promise<Lent<Strip[]>> {
  const { keys, starts } = plane.stored[side];
  const range = withHalo(chunkSpan(plane, side, chunk), plane.rules.halo);
  const [first, last] = [recordAt(starts, range[0]), recordAt(starts, range[1] - 1)];
  const stored = await mapInOrder(keys.slice(first, last + 1), REQUESTS_AT_ONCE, async (key, i) =>
    decodeStrips(await fetchPartial(partials, key), starts[first + i]),
  );
  const lastWall = wallAt(starts[keys.length], plane.rules.protein);
  const strips = [...stored.flat(), lastWall].filter((strip) => overlaps(strip, range));
  const { value, release } = lend(strips.map(({ planes }) => planes));
  return { value: strips.map((strip, i) => ({ ...strip, planes: value[i] })), release };
}
