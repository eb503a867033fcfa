/** Noise, bytes of very unequal frequency for long codes, and repeats at every distance and length. */
export function mixedBytes(random, size) {
  const bytes = Buffer.alloc(size);
  const kinds = 1 + random.below(4);
  for (let at = 0; at < size; ) {
    const [kind, distance] = [random.below(kinds), 1 + Math.floor(2 ** (15.1 * random.uniform()))];
    for (const end = Math.min(size, at + Math.ceil(2 ** (9 * random.uniform()))); at < end; at++) {
      bytes[at] =
        kind === 0
          ? random.below(256)
          : kind === 1
            ? -3 * Math.log(random.uniform())
            : (bytes[at - distance + 1] ?? bytes[at - 1]);
    }
  }
  return bytes;
}
