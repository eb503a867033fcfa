// The matching rules, written as plainly as they can be.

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

function fit(read, { start, end }, [before, after]) {
  const pairs = [
    ...[...before].map((base, i) => [base, read[start - before.length + i]]),
    ...[...after].map((base, i) => [base, read[end + i]]),
  ].filter(([expected, seen]) => expected !== "N" && seen !== undefined);
  const differing = pairs.filter(([expected, seen]) => expected !== seen).length;
  return differing > pairs.length / 4 ? 0 : pairs.length - 2 * differing;
}

/** "unmatched", or the distance with the guide's number or "ambiguous". */
export function bruteForceMatch(guides, rawRead, { offsets, flanks }, maxEdits) {
  const read = rawRead.toUpperCase().replaceAll("U", "T");
  const alignments = guides.flatMap((guide, number) =>
    offsets
      .filter((start) => start <= read.length && guide.length <= read.length)
      .flatMap((start) =>
        prefixDistances(guide, read.slice(start, start + guide.length + 3))
          .map((distance, length) => ({ number, distance, start, end: start + length }))
          .filter(({ distance }) => distance <= maxEdits),
      ),
  );
  if (alignments.length === 0) return "unmatched";
  const distance = Math.min(...alignments.map((one) => one.distance));
  const nearest = alignments.filter((one) => one.distance === distance);
  const standing = nearest.filter(
    (one) => distance > 0 || !nearest.some((other) => other.start === one.start && other.end > one.end),
  );
  const tied = [...new Set(standing.map((one) => one.number))];
  if (tied.length === 1) return { guide: tied[0], distance };
  const fits = tied.map((number) =>
    Math.max(...nearest.filter((one) => one.number === number).map((one) => fit(read, one, flanks))),
  );
  const best = Math.max(...fits);
  const settled = best > 0 && fits.filter((value) => value === best).length === 1;
  return { guide: settled ? tied[fits.indexOf(best)] : "ambiguous", distance };
}
