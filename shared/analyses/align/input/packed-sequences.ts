// Many sequences in one array, which is cheap to store and to send to a thread.
import { reverseComplement } from "../../../formats/sequences/dna.ts";

/** Sequence i is from starts[i] up to starts[i + 1]. */
export interface Packed {
  letters: Uint8Array;
  starts: Uint32Array;
}

export function pack(sequences: Uint8Array[]): Packed {
  const starts = new Uint32Array(sequences.length + 1);
  for (const [i, { length }] of sequences.entries()) starts[i + 1] = starts[i] + length;
  return { letters: new Uint8Array(Buffer.concat(sequences)), starts };
}

export function lettersOf({ letters, starts }: Packed, index: number, strand = 0): Uint8Array {
  const forward = letters.subarray(starts[index], starts[index + 1]);
  return strand === 0 ? forward : reverseComplement(forward);
}

export function lengthOf({ starts }: Packed, index: number): number {
  return starts[index + 1] - starts[index];
}

export interface Query {
  name: string;
  letters: Uint8Array;
  qualities?: Uint8Array;
}

/** Consecutive queries. A map task is one batch against one split of the references. */
export interface Batch extends Packed {
  names: string[];
  /** In step with the letters. */
  qualities?: Uint8Array;
}

export function batchOf(queries: Query[]): Batch {
  return {
    ...pack(queries.map(({ letters }) => letters)),
    names: queries.map(({ name }) => name),
    qualities: queries[0].qualities && pack(queries.map(({ qualities }) => qualities as Uint8Array)).letters,
  };
}
