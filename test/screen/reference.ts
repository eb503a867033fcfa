// The matching rules, written as plainly as they can be.
import { reverseComplement } from "./simulated-reads.ts";

/** The distance between `guide` and each prefix of `text`. N matches nothing. */
function prefixDistances(guide, text) {
  let row = Array.from({ length: text.length + 1 }, (_, j) => j);
  for (let i = 1; i <= guide.length; i++) {
    const next = [i];
    for (let j = 1; j <= text.length; j++) {
      next[j] = Math.min(row[j] + 1, next[j - 1] + 1, row[j - 1] + (guide[i - 1] === text[j - 1] ? 0 : 1));
    }
    row = next;
  }
  return row;
}

/** Matches less mismatches, without the first `overhang` bases after the guide. */
function fit(read, { start, end, flanks: [before, after] }, overhang) {
  const pairs = [
    ...[...before].map((base, i) => [base, read[start - before.length + i]]),
    ...[...after].map((base, i) => [base, read[end + i]]).slice(overhang),
  ].filter(([expected, seen]) => expected !== "N" && seen !== undefined);
  const differing = pairs.filter(([expected, seen]) => expected !== seen).length;
  return differing > pairs.length / 4 ? 0 : pairs.length - 2 * differing;
}

/** "unmatched", or the distance with the guide's number or "ambiguous". */
export function bruteForceMatch(guides, rawRead, places, maxEdits) {
  const read = rawRead.toUpperCase().replaceAll("U", "T");
  const alignments = places.flatMap(({ strand, unread = 0, offsets, flanks }) =>
    guides
      .map((guide) => (strand === "reverse" ? reverseComplement(guide.slice(unread)) : guide.slice(unread)))
      .flatMap((guide, number) =>
        offsets
          .filter((start) => start <= read.length && guide.length <= read.length)
          .flatMap((start) =>
            prefixDistances(guide, read.slice(start, start + guide.length + 3)).flatMap((distance, length) =>
              distance <= maxEdits ? { number, distance, start, end: start + length, strand, flanks } : [],
            ),
          ),
      ),
  );
  if (alignments.length === 0) return "unmatched";
  const distance = Math.min(...alignments.map((one) => one.distance));
  const nearest = alignments.filter((one) => one.distance === distance);
  // An exact guide gives way to a longer one at its offset, unless the vector spells the rest of that.
  const standing = nearest.flatMap((one) => {
    const rivals =
      distance > 0 ? [one] : nearest.filter(({ start, strand }) => start === one.start && strand === one.strand);
    const overhang = read.slice(one.end, Math.max(...rivals.map(({ end }) => end)));
    return one.flanks[1].startsWith(overhang) ? { ...one, fit: fit(read, one, overhang.length) } : [];
  });
  const best = Math.max(...standing.map((one) => one.fit));
  const winners = new Set(standing.filter((one) => one.fit === best).map((one) => one.number));
  return { guide: winners.size === 1 ? [...winners][0] : "ambiguous", distance };
}

/** The one barcode that is nearest to `seen` and within so many mismatches, if there is such. */
export function bruteForceBarcode(barcodes, seen, mismatches) {
  const distances = barcodes.map((barcode) => [...barcode].filter((base, i) => base !== seen[i]).length);
  const least = Math.min(...distances);
  const nearest = new Set(barcodes.filter((_, i) => distances[i] === least));
  return least <= mismatches && nearest.size === 1 ? [...nearest][0] : undefined;
}
