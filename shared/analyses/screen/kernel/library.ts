// The index of a library. Guides are indexed by their first bases, the seed: 20 of them, or as many as the
// shortest guide of their shelf has. Shelves hold guides of like length, so a few short guides slow only themselves.
import { GUIDE_BYTES, lend, lengthOf, take } from "./guides";
import { buildSeedTable, SeedTable } from "./seed-table";
import { buildSlices, quarterStart, Slices } from "./slices/layout";

const LONGEST_SEED = 20;

export class Shelf {
  first: usize = 0;
  end: usize = 0;
  seedLength: i32 = 0;
  whole: SeedTable = changetype<SeedTable>(0);
  leftHalf: SeedTable = changetype<SeedTable>(0);
  rightHalf: SeedTable = changetype<SeedTable>(0);
  quarter0: Slices = changetype<Slices>(0);
  quarter1: Slices = changetype<Slices>(0);
  quarter2: Slices = changetype<Slices>(0);
  quarter3: Slices = changetype<Slices>(0);
}

// The index that is in use. Each is known by the address of these three words.
let shelves: usize = 0;
export let shelfCount = 0;
export let longestGuide = 0;

export function useIndex(index: usize): void {
  shelves = load<usize>(index);
  shelfCount = load<i32>(index, 4);
  longestGuide = load<i32>(index, 8);
}

/** Shelves are numbered from short guides to long. */
// @inline
export function shelfAt(index: i32): Shelf {
  return changetype<Shelf>(shelves + <usize>index * offsetof<Shelf>());
}

function shelfNumber(guide: usize): i32 {
  return min(lengthOf(guide), LONGEST_SEED) >> 2;
}

/** Indexes guides that are sorted from long to short, in the memory from `space` on. Returns the end of what it used. */
export function buildExactIndex(index: usize, guides: usize, count: usize, space: usize): usize {
  lend(space);
  shelfCount = 0;
  shelves = take((LONGEST_SEED >> 2) * offsetof<Shelf>());
  for (let end = guides + count * GUIDE_BYTES; end > guides; ) {
    const shortest = end - GUIDE_BYTES;
    let first = shortest;
    while (first > guides && shelfNumber(first - GUIDE_BYTES) == shelfNumber(shortest)) first -= GUIDE_BYTES;
    const shelf = shelfAt(shelfCount++);
    shelf.first = first;
    shelf.end = end;
    shelf.seedLength = min(lengthOf(shortest), LONGEST_SEED);
    shelf.whole = buildSeedTable(first, end, 0, shelf.seedLength);
    end = first;
  }
  store<usize>(index, shelves);
  store<i32>(index, shelfCount, 4);
  store<i32>(index, lengthOf(guides), 8);
  return take(0);
}

/** Adds what is needed to find guides with edits. */
export function buildRescueIndex(index: usize, space: usize): usize {
  lend(space);
  useIndex(index);
  for (let number = shelfCount - 1; number >= 0; number--) {
    const shelf = shelfAt(number);
    const first = shelf.first;
    const end = shelf.end;
    const length = shelf.seedLength;
    const middle = quarterStart(length, 2);
    shelf.leftHalf = buildSeedTable(first, end, 0, middle);
    shelf.rightHalf = buildSeedTable(first, end, middle, length - middle);
    shelf.quarter0 = buildSlices(first, end, length, 0);
    shelf.quarter1 = buildSlices(first, end, length, 1);
    shelf.quarter2 = buildSlices(first, end, length, 2);
    shelf.quarter3 = buildSlices(first, end, length, 3);
  }
  return take(0);
}
