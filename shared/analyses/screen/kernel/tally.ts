// Adds outcomes to the cells of a tally, which ../matching/tally.ts lays out.
import { RECOMBINED } from "./guides";

/** How many reads of the last call had a barcode that is no sample's. */
export let unassigned: usize = 0;

/** Turns each outcome into the number of its cell. They are hard to predict, so nothing branches on one. */
function findCells(outcomes: usize, count: usize, barcodes: usize, samples: usize, width: i32, byEdits: usize): usize {
  let end = outcomes;
  for (let at: usize = 0; at < count * 4; at += 4) {
    const barcode = barcodes ? load<i32>(barcodes + at) : 0;
    if (barcode < 0) continue;
    const sample = barcodes ? load<i32>(samples + (barcode >> 2) * 4) : 0;
    const outcome = load<i32>(outcomes + at);
    const reads = byEdits + (4 * sample + (outcome & 3)) * 4;
    store<i32>(reads, load<i32>(reads) + <i32>(outcome >= 0));
    store<i32>(end, (2 * sample + <i32>((outcome & 3) > 0)) * width + (outcome >> 2) - RECOMBINED);
    end += 4;
  }
  return end;
}

/**
 * `barcodes` are the reads' outcomes by barcode, or 0 if there is one sample, and `samples` has each barcode's sample.
 * The cells that fill are listed in place of the outcomes. Gives their number.
 */
export function countOutcomes(
  outcomes: usize,
  count: usize,
  barcodes: usize,
  samples: usize,
  cells: usize,
  width: i32,
  byEdits: usize,
): usize {
  const end = findCells(outcomes, count, barcodes, samples, width, byEdits);
  unassigned = count - (end - outcomes) / 4;
  let filled: usize = 0;
  for (let at = outcomes; at < end; at += 4) {
    const cell = load<usize>(at);
    const reads = <u8>(load<u8>(cells + cell) + 1);
    store<u8>(cells + cell, reads);
    if (reads == 0) store<usize>(outcomes + 4 * filled++, cell);
  }
  return filled;
}
