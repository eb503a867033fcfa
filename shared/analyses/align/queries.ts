// Queries travel in batches. A map task is one batch against one split of the references.
import { reverseComplement } from "../../formats/dna.ts";

export interface Batch {
  names: string[];
  /** Query i is from starts[i] up to starts[i + 1], in `letters` and in `qualities`. */
  starts: Uint32Array;
  letters: Uint8Array;
  qualities?: Uint8Array;
}

export function lettersOf({ letters, starts }: Batch, query: number, strand = 0): Uint8Array {
  const forward = letters.subarray(starts[query], starts[query + 1]);
  return strand === 0 ? forward : reverseComplement(forward);
}

export function lengthOf({ starts }: Batch, query: number): number {
  return starts[query + 1] - starts[query];
}

export interface Query {
  name: string;
  letters: Uint8Array;
  qualities?: Uint8Array;
}

export function batchOf(queries: Query[]): Batch {
  const starts = new Uint32Array(queries.length + 1);
  queries.forEach(({ letters }, i) => {
    starts[i + 1] = starts[i] + letters.length;
  });
  const joined = (pieces: Uint8Array[]): Uint8Array => new Uint8Array(Buffer.concat(pieces));
  return {
    names: queries.map(({ name }) => name),
    starts,
    letters: joined(queries.map(({ letters }) => letters)),
    qualities: queries[0].qualities && joined(queries.map(({ qualities }) => qualities as Uint8Array)),
  };
}
