const PAIRS = ["AT", "CG", "RY", "KM", "BV", "DH"];

/** Each letter's complement, in the same case. IUPAC codes have theirs, and anything else is its own. */
export const COMPLEMENT: Uint8Array = Uint8Array.from({ length: 256 }, (_, byte) => byte);
for (const [a, b] of [["U", "A"], ...PAIRS, ...PAIRS.map(([a, b]) => b + a)]) {
  COMPLEMENT[a.charCodeAt(0)] = b.charCodeAt(0);
  COMPLEMENT[a.charCodeAt(0) | 32] = b.charCodeAt(0) | 32;
}

export function reverseComplement(letters: Uint8Array): Buffer {
  const reversed = Buffer.allocUnsafe(letters.length);
  for (let i = 0, j = letters.length - 1; j >= 0; i++, j--) reversed[i] = COMPLEMENT[letters[j]];
  return reversed;
}
