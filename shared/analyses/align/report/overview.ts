// What the report shows of the queries. It is of a bounded size, however many there are.
import type { Reference } from "../input/catalogue.ts";
import { SIGNIFICANT } from "../output/evalue-text.ts";
import { drawPlacement, identityOf, type Placement, type Traced } from "../output/placement.ts";
import { type Bin, Histogram } from "./histogram.ts";
import type { Standings } from "./standings.ts";

export interface ShownHit extends Omit<Placement, "rows" | "cigar" | "identical"> {
  query: string;
  reference: string;
  description: string;
  score: number;
  identity: number;
  evalue?: number;
}

/** What one task has seen of the hits, or all tasks together. */
export interface Highlights {
  /** The queries with a hit, and those whose best has an E-value of `SIGNIFICANT` or less. */
  aligned: number;
  significant: number;
  bestScores: Bin[];
  /** The best hit of each of the first queries. */
  hits: ShownHit[];
  drawings: { title: string; text: string }[];
  /** On the first reference of rank 1: the mean depth over equal stretches of it, and the first queries' places. */
  depths: number[];
  placements: ShownHit[];
}

/** All that the page is drawn from. */
export interface Overview extends Highlights, Standings {
  scheme: string;
  queries: number;
  references: number;
  hasEvalues: boolean;
  maxEvalue?: number;
}

export const SHOWN_HITS = 2000;
const DRAWINGS = 200;
const DRAWN_COLUMNS = 1800;
const DEPTH_BINS = 400;

function shown(query: string, { reference, score }: Traced, placement: Placement): ShownHit {
  const { rows, cigar, identical, ...place } = placement;
  const identity = Number(identityOf(placement).toFixed(4));
  return { query, reference: reference.name, description: reference.description, score, identity, ...place };
}

export class HighlightsBuilder {
  readonly #seen: Omit<Highlights, "bestScores">;
  readonly #bestScores = new Histogram();
  readonly #leaderLength: number;
  readonly #showsQueries: boolean;

  /** Only the task that has the first queries shows any. The others count theirs. */
  constructor(leader: Reference | undefined, showsQueries: boolean) {
    this.#leaderLength = leader?.length ?? 0;
    this.#showsQueries = showsQueries;
    const depths = new Array(Math.min(DEPTH_BINS, this.#leaderLength)).fill(0);
    this.#seen = { aligned: 0, significant: 0, hits: [], drawings: [], depths, placements: [] };
  }

  addUnaligned(): void {
    this.#bestScores.add(0);
  }

  addBestHit(query: string, hit: Traced, placement: Placement, evalue?: number): void {
    const { hits, drawings } = this.#seen;
    this.#seen.aligned++;
    if (evalue !== undefined && evalue <= SIGNIFICANT) this.#seen.significant++;
    this.#bestScores.add(hit.score);
    if (!this.#showsQueries) return;
    if (hits.length < SHOWN_HITS) hits.push({ ...shown(query, hit, placement), evalue });
    if (drawings.length === DRAWINGS) return;
    const cut = placement.rows.marks.length > DRAWN_COLUMNS ? "\n… and more; hits.tsv has the whole CIGAR." : "";
    const title = `${query} on ${hit.reference.name} (${placement.strand}), score ${hit.score}`;
    drawings.push({ title, text: drawPlacement(placement, DRAWN_COLUMNS) + cut });
  }

  addOnLeader(query: string, pair: Traced, placement: Placement): void {
    const { depths, placements } = this.#seen;
    if (this.#showsQueries && placements.length < SHOWN_HITS) placements.push(shown(query, pair, placement));
    const [start, end] = [placement.referenceStart - 1, placement.referenceEnd].map(
      (at) => (at * depths.length) / this.#leaderLength,
    );
    for (let bin = Math.floor(start); bin < end; bin++) depths[bin] += Math.min(end, bin + 1) - Math.max(start, bin);
  }

  merge({ aligned, significant, bestScores, hits, drawings, depths, placements }: Highlights): void {
    const seen = this.#seen;
    seen.aligned += aligned;
    seen.significant += significant;
    this.#bestScores.merge(bestScores);
    seen.hits.push(...hits);
    seen.drawings.push(...drawings);
    seen.placements.push(...placements);
    for (const [bin, depth] of depths.entries()) seen.depths[bin] += depth;
  }

  finish(): Highlights {
    return { ...this.#seen, bestScores: this.#bestScores.bins };
  }
}
