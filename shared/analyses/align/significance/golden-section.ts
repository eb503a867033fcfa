const GOLDEN = (Math.sqrt(5) - 1) / 2;
const ROUNDS = 20;

/** Where a function with one valley is least. Of two equal values it prefers the lower place. */
export function leastOf(low: number, high: number, valueAt: (place: number) => number): number {
  let [from, to] = [low, high];
  let inner = from + GOLDEN * (to - from);
  let innerValue = valueAt(inner);
  for (let round = 0; round < ROUNDS; round++) {
    const mirrored = from + to - inner;
    const value = valueAt(mirrored);
    const isBetter = value < innerValue || (value === innerValue && mirrored < inner);
    const worse = isBetter ? inner : mirrored;
    if (isBetter) [inner, innerValue] = [mirrored, value];
    if (worse < inner) from = worse;
    else to = worse;
  }
  return inner;
}
