// The nearest guides found so far for each read of a batch.
import { ENTRY_BYTES } from "../../../../formats/sequences/kernel/parse";
import { copyGuide, GUIDE_BYTES, lengthOf, numberOf } from "../guides";
import { placeInUse } from "../places";
import { readLength } from "../views";
import { TOO_FAR } from "./distance";

/** A find is a copy of a guide, the address of the read's next find or 0, and that of the place where it was found. */
const FIND_BYTES: usize = GUIDE_BYTES + 8;
/** Stands for the guide of a read that has several finds. */
export const TIED = -1;

/** For each read: its least distance, below 1 more than the number of its guide, and then the address of its first find. */
let states: usize = 0;
let table: usize = 0;
let free: usize = 0;
let memoryEnd: usize = 0;

/** The states, and then the finds, take the memory from `space` on. */
export function clearFinds(entries: usize, count: usize, space: usize): void {
  table = entries;
  states = space;
  free = space + count * 8;
  makeRoom();
  for (let state = states; state < free; state += 8) store<u64>(state, TOO_FAR);
}

function makeRoom(): void {
  const missing = <i32>(free >> 16) + 16 - memory.size();
  if (missing > 0) memory.grow(missing);
  memoryEnd = ((<usize>memory.size()) << 16) - FIND_BYTES;
}

// @inline
function stateOf(entry: usize): usize {
  return states + ((entry - table) / ENTRY_BYTES) * 8;
}

// @inline
export function bestDistance(entry: usize): i32 {
  return load<u8>(stateOf(entry));
}

// @inline
export function bestGuide(entry: usize): i32 {
  return (load<i32>(stateOf(entry)) >>> 8) - 1;
}

// @inline
export function firstFind(entry: usize): usize {
  return load<usize>(stateOf(entry), 4);
}

// @inline
export function nextFind(find: usize): usize {
  return load<usize>(find, GUIDE_BYTES);
}

// @inline
export function placeOf(find: usize): usize {
  return load<usize>(find, GUIDE_BYTES + 4);
}

// @inline
export function addFind(entry: usize, guide: usize, distance: i32): void {
  if (distance > bestDistance(entry) || lengthOf(guide) > readLength(entry)) return;
  const others = distance == bestDistance(entry) ? firstFind(entry) : 0;
  let find = others;
  while (find && (numberOf(find) != numberOf(guide) || placeOf(find) != placeInUse)) find = nextFind(find);
  if (find) return;
  if (free > memoryEnd) makeRoom();
  copyGuide(free, guide);
  store<usize>(free, others, GUIDE_BYTES);
  store<usize>(free, placeInUse, GUIDE_BYTES + 4);
  store<i32>(stateOf(entry), (((others ? TIED : numberOf(guide)) + 1) << 8) | distance);
  store<usize>(stateOf(entry), free, 4);
  free += FIND_BYTES;
}
