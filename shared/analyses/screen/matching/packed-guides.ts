// Guides and barcodes as the kernel takes them.

export const GUIDE_LENGTHS = { least: 4, most: 32 } as const;

/** Distinct sequences as three words each: two bit planes, then the length times 2^24 plus the guide's number. */
export type PackedGuides = Uint32Array;

export function lengthsOf(guides: PackedGuides): { shortest: number; longest: number } {
  return { shortest: guides[guides.length - 1] >>> 24, longest: guides[2] >>> 24 };
}

/** Packs distinct sequences of A, C, G and T, from long to short as the kernel wants them. */
export function packGuides(sequences: string[]): PackedGuides {
  const packed = new Uint32Array(3 * sequences.length);
  const starts = new Uint32Array(GUIDE_LENGTHS.most + 2);
  for (const { length } of sequences) starts[length - 1]++;
  for (let length = GUIDE_LENGTHS.most - 1; length >= 0; length--) starts[length] += starts[length + 1];
  sequences.forEach((sequence, number) => {
    const at = 3 * starts[sequence.length]++;
    let low = 0;
    let high = 0;
    for (let i = 0; i < sequence.length; i++) {
      const letter = sequence.charCodeAt(i);
      low |= ((letter >> 1) & 1) << i;
      high |= ((letter >> 2) & 1) << i;
    }
    packed[at] = low;
    packed[at + 1] = high;
    packed[at + 2] = (sequence.length << 24) | number;
  });
  return packed;
}

function reverseBits(word: number, length: number): number {
  let bits = ((word >>> 1) & 0x55555555) | ((word & 0x55555555) << 1);
  bits = ((bits >>> 2) & 0x33333333) | ((bits & 0x33333333) << 2);
  bits = ((bits >>> 4) & 0x0f0f0f0f) | ((bits & 0x0f0f0f0f) << 4);
  bits = ((bits >>> 8) & 0x00ff00ff) | ((bits & 0x00ff00ff) << 8);
  return ((bits >>> 16) | (bits << 16)) >>> (32 - length);
}

/** Each guide's reverse complement. The complement of a base differs from it in the high plane alone. */
export function reverseGuides(guides: PackedGuides): PackedGuides {
  const reversed = guides.slice();
  for (let at = 0; at < guides.length; at += 3) {
    const length = guides[at + 2] >>> 24;
    reversed[at] = reverseBits(guides[at], length);
    reversed[at + 1] = reverseBits(~guides[at + 1], length);
  }
  return reversed;
}

/** The guides without their first bases. Two of them may then be alike, and tie. */
export function trimGuides(guides: PackedGuides, bases: number): PackedGuides {
  return guides.map((word, at) => (at % 3 < 2 ? word >>> bases : word - (bases << 24)));
}

/** The share of the guides that have the commonest base at this position. */
export function commonestBaseShare(guides: PackedGuides, position: number): number {
  const counts = new Uint32Array(4);
  for (let at = 0; at < guides.length; at += 3)
    counts[((guides[at] >>> position) & 1) + 2 * ((guides[at + 1] >>> position) & 1)]++;
  return Math.max(...counts) / (guides.length / 3);
}
