/** The place, in a square matrix, of the first least distance. */
function nearest(between: Float64Array): number {
  let best = 0;
  for (let at = 1; at < between.length; at++) if (between[at] < between[best]) best = at;
  return best;
}

/** The leaves of an average-linkage tree, from a full matrix of distances. Meant for a few dozen items. */
export function clusterOrder(distances: number[][]): number[] {
  const size = distances.length;
  const between = Float64Array.from(distances.flat());
  const members = distances.map((_, item) => [item]);
  for (let item = 0; item < size; item++) between[item * size + item] = Number.POSITIVE_INFINITY;
  for (let joins = 1; joins < size; joins++) {
    const at = nearest(between);
    const [kept, joined] = [Math.floor(at / size), at % size];
    const share = members[kept].length / (members[kept].length + members[joined].length);
    for (let other = 0; other < size; other++) {
      const mean = share * between[kept * size + other] + (1 - share) * between[joined * size + other];
      between[kept * size + other] = between[other * size + kept] = mean;
      between[joined * size + other] = between[other * size + joined] = Number.POSITIVE_INFINITY;
    }
    members[kept].push(...members[joined]);
  }
  return members[0] ?? [];
}
