// Collects records of 64 bits, each for some bin, and sorts them by bin.

let binTable: usize = 0;
let recordTable: usize = 0;
export let binned: i32 = 0;

/** The tables take 4 and 8 bytes for each record. */
export function setBins(bins: usize, records: usize): void {
  binTable = bins;
  recordTable = records;
  binned = 0;
}

// @inline
export function addToBin(bin: u32, record: u64): void {
  store<u32>(binTable + 4 * <usize>binned, bin);
  store<u64>(recordTable + 8 * <usize>binned, record);
  binned++;
}

/** Writes the records to `target`, and to `starts` where each bin begins and the last ends. That needs bins + 2 words. */
export function sortBins(bins: usize, starts: usize, target: usize): void {
  const keys = binTable;
  const records = recordTable;
  const count = <usize>binned;
  memory.fill(starts, 0, 4 * (bins + 2));
  // Counts are kept two words late, and places one, so that the places end up as the starts.
  for (let i: usize = 0; i < count; i++) {
    const counter = starts + 4 * load<u32>(keys + 4 * i);
    store<u32>(counter, load<u32>(counter, 8) + 1, 8);
  }
  for (let at = starts; at < starts + 4 * bins; at += 4) store<u32>(at, load<u32>(at, 8) + load<u32>(at, 4), 8);
  for (let i: usize = 0; i < count; i++) {
    const counter = starts + 4 * load<u32>(keys + 4 * i);
    const place = load<u32>(counter, 4);
    store<u32>(counter, place + 1, 4);
    store<u64>(target + 8 * place, load<u64>(records + 8 * i));
  }
}
