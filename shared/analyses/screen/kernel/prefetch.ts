// WebAssembly cannot prefetch. But in a loop that does nothing but load, the processor waits for many misses at once.

/** Holds a sum that nobody needs, so that the loads which make it are kept. */
const SINK: usize = memory.data(4, 4);

/** Brings into the cache what the addresses from `first` to `end`, `stride` bytes apart, point at. */
// @inline
export function prefetch(first: usize, end: usize, stride: usize): void {
  let sum: u32 = 0;
  for (let at = first; at < end; at += stride) sum += load<u32>(load<usize>(at));
  store<u32>(SINK, sum);
}

export function prefetchRange(start: usize, end: usize): void {
  let sum: u32 = 0;
  for (let at = start; at < end; at += 64) sum += load<u32>(at);
  store<u32>(SINK, sum);
}

/** 32 bases from `start` on, of the reads whose entries are listed from `first` to `end`. */
export function prefetchReads(first: usize, end: usize, start: i32): void {
  let sum: u32 = 0;
  for (let at = first; at < end; at += 4) {
    const entry = load<usize>(at);
    const bases = min(load<usize>(entry, 4) + <usize>start, load<usize>(entry, 8));
    sum += load<u32>(bases) + load<u32>(bases, 28);
  }
  store<u32>(SINK, sum);
}
