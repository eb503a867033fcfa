import type { ParserExports } from "../../../formats/sequences/block-parser.ts";
import { Kernel } from "../../../threads/kernel.ts";

/** The functions of ../kernel, where they are described. */
export interface CompareExports extends ParserExports {
  setPlanes(address: number, planeBytes: number, protein: boolean): void;
  pack(text: number, count: number, at: number): number;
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
  skipAnchors(count: number): void;
  sortRows(rows: number, spare: number, count: number): number;
  rowCount: { value: number };
  anchorsPassed: { value: number };
  hits: { value: number };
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
