// What counts as a match, and what follows from that alone.

export interface Rules {
  protein: boolean;
  minLength: number;
  maxMismatches: number;
  strands: number;
  /** How far a search looks beyond its region. */
  halo: number;
}

/** Matches that must be longer than this are sought as if this were the least, and sifted afterwards. */
export const LONGEST_HALO = 4096;

/** Every match holds an exact run of this length. */
export function anchorLength({ halo, maxMismatches }: Rules): number {
  return Math.floor(halo / (maxMismatches + 1));
}

/** The chance that two unrelated letters match. */
export function matchChance({ protein }: Rules): number {
  return protein ? 0.06 : 0.25;
}

/** The matches to expect between unrelated sequences: windows of the least length that follow a difference. */
export function chanceMatches(rules: Rules, width: number, height: number): number {
  const { halo, minLength, maxMismatches, strands } = rules;
  const same = matchChance(rules);
  let chance = 0;
  for (let k = 0, term = same ** halo; k <= Math.min(halo, maxMismatches); k++) {
    chance += term;
    term *= ((halo - k) / (k + 1)) * ((1 - same) / same);
  }
  return strands * Math.max(0, width - minLength + 1) * Math.max(0, height - minLength + 1) * (1 - same) * chance;
}
