/** The leaves of an average-linkage tree, from a full matrix of distances. Meant for a few dozen items. */
export function clusterOrder(distances: number[][]): number[] {
  const between = distances.map((row) => [...row]);
  const members = distances.map((_, item) => [item]);
  const open = [...distances.keys()];
  while (open.length > 1) {
    let [kept, joined] = open;
    for (const i of open) {
      for (const j of open) if (i < j && between[i][j] < between[kept][joined]) [kept, joined] = [i, j];
    }
    const share = members[kept].length / (members[kept].length + members[joined].length);
    for (const other of open) {
      between[kept][other] = share * between[kept][other] + (1 - share) * between[joined][other];
      between[other][kept] = between[kept][other];
    }
    members[kept].push(...members[joined]);
    open.splice(open.indexOf(joined), 1);
  }
  return members[open[0]] ?? [];
}
