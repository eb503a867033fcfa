export interface Rules {
  protein: boolean;
  minLength: number;
  maxMismatches: number;
  strands: number;
  /** How far a search looks beyond its region. */
  halo: number;
}
