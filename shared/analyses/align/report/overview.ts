// What the report shows. It is of a bounded size, however many queries and references there are.
import { drawPlacement, identityOf, type Placement } from "../output/placement.ts";
import type { Ranked } from "../output/ranking.ts";
import type { Gathered, Traced } from "../steps/step-values.ts";

export interface Bin {
  /** Whole numbers, from `start` up to `end`. */
  start: number;
  end: number;
  count: number;
}

export interface ShownHit extends Omit<Placement, "rows" | "cigar" | "identical"> {
  query: string;
  reference: string;
  score: number;
  identity: number;
}

export interface Overview {
  scheme: string;
  queries: number;
  aligned: number;
  references: number;
  leaderCount: number;
  ranking: { name: string; total: number; rank: number }[];
  totals: Bin[];
  bestScores: Bin[];
  /** The best hit of each of the first queries. */
  hits: ShownHit[];
  drawings: { title: string; text: string }[];
  /** The first reference of rank 1. `depths` are means over equal stretches of it. */
  leader?: { name: string; length: number; depths: number[]; placements: ShownHit[] };
}

const RANKED_ROWS = 500;
const SHOWN_HITS = 2000;
const DRAWINGS = 200;
const DRAWN_COLUMNS = 1800;
const HISTOGRAM_BINS = 50;
const DEPTH_BINS = 400;

function addTo(counts: Map<number, number>, value: number, count: number): void {
  counts.set(value, (counts.get(value) ?? 0) + count);
}

function histogram(counts: Map<number, number>): Bin[] {
  const values = [...counts.keys()].sort((a, b) => a - b);
  const width = Math.ceil((values[values.length - 1] - values[0] + 1) / HISTOGRAM_BINS);
  const bins = new Map<number, number>();
  for (const [value, count] of counts) addTo(bins, value - (value % width), count);
  return Array.from(bins, ([start, count]) => ({ start, end: start + width, count }));
}

function shown(query: string, { reference, score }: Traced, placement: Placement): ShownHit {
  const { strand, queryStart, queryEnd, referenceStart, referenceEnd } = placement;
  const identity = Number(identityOf(placement).toFixed(4));
  return {
    query,
    reference: reference.name,
    score,
    identity,
    strand,
    queryStart,
    queryEnd,
    referenceStart,
    referenceEnd,
  };
}

export class OverviewBuilder {
  readonly #overview: Overview;
  readonly #totals = new Map<number, number>();
  readonly #bestScores = new Map<number, number>();

  constructor({ scoring, queries, references, leaders: [leader], leaderCount }: Gathered) {
    const strands = scoring.molecule === "protein" ? "" : scoring.strands === 2 ? ", both strands" : ", forward strand";
    const depths = new Array(Math.min(DEPTH_BINS, leader?.length ?? 0)).fill(0);
    this.#overview = {
      ...{ scheme: scoring.description + strands, queries, aligned: 0, references, leaderCount },
      ...{ ranking: [], totals: [], bestScores: [], hits: [], drawings: [] },
      leader: leader && { name: leader.name, length: leader.length, depths, placements: [] },
    };
  }

  addRanked({ names, total, rank }: Ranked): void {
    const { ranking } = this.#overview;
    addTo(this.#totals, total, names.length);
    for (const name of names.slice(0, RANKED_ROWS - ranking.length)) ranking.push({ name, total, rank });
  }

  addBestHit(query: string, hit: Traced, placement: Placement): void {
    const { hits, drawings } = this.#overview;
    this.#overview.aligned++;
    addTo(this.#bestScores, hit.score, 1);
    if (hits.length < SHOWN_HITS) hits.push(shown(query, hit, placement));
    if (drawings.length === DRAWINGS) return;
    const cut = placement.rows.marks.length > DRAWN_COLUMNS ? "\n… and more; hits.tsv has the whole CIGAR." : "";
    const title = `${query} on ${hit.reference.name} (${placement.strand}), score ${hit.score}`;
    drawings.push({ title, text: drawPlacement(placement, DRAWN_COLUMNS) + cut });
  }

  addOnLeader(query: string, pair: Traced, placement: Placement): void {
    const { length, depths, placements } = this.#overview.leader as NonNullable<Overview["leader"]>;
    if (placements.length < SHOWN_HITS) placements.push(shown(query, pair, placement));
    const [start, end] = [placement.referenceStart - 1, placement.referenceEnd].map(
      (at) => (at * depths.length) / length,
    );
    for (let bin = Math.floor(start); bin < end; bin++) depths[bin] += Math.min(end, bin + 1) - Math.max(start, bin);
  }

  finish(): Overview {
    const { queries, aligned } = this.#overview;
    if (aligned < queries) this.#bestScores.set(0, queries - aligned);
    return { ...this.#overview, totals: histogram(this.#totals), bestScores: histogram(this.#bestScores) };
  }
}
