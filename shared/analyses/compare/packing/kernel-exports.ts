import type { ParserExports } from "../../../formats/sequences/block-parser.ts";
import { Kernel } from "../../../threads/kernel.ts";

/** The functions of ../kernel, where they are described. */
export interface CompareExports extends ParserExports {
  setPlanes(address: number, planeBytes: number, protein: boolean): void;
  maskLowerCase(masks: boolean): void;
  pack(text: number, count: number, at: number): number;
  pasteBits(source: number, bytes: number, plane: number, at: number): void;
  reverseStrand(from: number, to: number, bytes: number): void;
  setRules(minLength: number, maxMismatches: number, halo: number, table: number, capacity: number): void;
  setRegion(...startEndAndLimitOfEachSide: number[]): void;
  setSampling(seedLength: number, xStep: number, yStep: number, shareBits: number, share: number): void;
  setIndex(slots: number, entries: number, twins: number): void;
  clearIndex(): void;
  indexSeeds(first: number): number;
  scanSeeds(first: number): number;
  beginWalk(table: number): void;
  walkDiagonals(first: number): number;
  setPrimer(codes: number, length: number): void;
  locatePrimer(first: number): number;
  setMinimizers(seedLength: number, windowLength: number, tests: number): void;
  setSpan(start: number, end: number, origin: number, buckets: number): void;
  sampleMinimizers(first: number): number;
  setRepeats(marks: number, chunkStart: number, chunkEnd: number, isX: boolean): void;
  markFrequent(seeds: number, count: number): void;
  sampleWindows(first: number): number;
  setBins(bins: number, records: number): void;
  sortBins(bins: number, starts: number, target: number): void;
  setJoin(strands: number, whole: boolean, hitsPerSeed: number, mostHits: number, ...bins: number[]): void;
  setJoinTables(sources: number, xCount: number, yCount: number, ...slotsEntriesAndMeetings: number[]): void;
  joinBucket(bucket: number, slots: number): void;
  binHits(table: number, count: number, placesInBin: number): void;
  setHits(table: number, count: number, xOrigin: number, yOrigin: number, reverse: boolean): void;
  extendHits(first: number): number;
  skipAnchors(count: number): void;
  sortRows(rows: number, spare: number, count: number): number;
  rowCount: { value: number };
  anchorsPassed: { value: number };
  binned: { value: number };
  hitCount: { value: number };
  anchorCount: { value: number };
}

export type CompareKernel = Kernel<CompareExports>;

let own: CompareKernel | undefined;

/** Lends this thread's kernel, and frees what the action allocates. */
export function withKernel<T>(action: (kernel: CompareKernel) => T): T {
  own ??= new Kernel<CompareExports>("compare");
  const { top } = own;
  try {
    return action(own);
  } finally {
    own.top = top;
  }
}
