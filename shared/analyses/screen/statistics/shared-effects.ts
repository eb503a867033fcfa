// What the guides of a gene share although the gene does nothing: its copy number, its chromatin, its neighbours.
//
// If guides share nothing, the other guides of a gene do not predict a guide's change. So the slope of a guide on its
// siblings' mean measures what they share. It is taken where that mean is near the centre, which leaves out the hits on
// both sides, and a choice that rests on the siblings alone does not bias it.
import { type Places, pick } from "../../../stats/columns.ts";
import { pow } from "../../../stats/portable-math.ts";
import { sum, within } from "../../../stats/summaries.ts";

/** In the units of the guides' distances. */
export interface SharedEffects {
  /** The mean of unchanged genes. */
  centre: number;
  /** The variance of what the guides of such a gene share, and that of what each has for itself. */
  shared: number;
  own: number;
  /** How many genes the estimate rests on. */
  genes: number;
}

export interface LikelyEffect {
  effect: number;
  /** Of this effect, and of any larger one. */
  chance: number;
  beyond: number;
}

const MOST_ROUNDS = 30;
/** Of the shared variance. It stands if no gene is near the centre. */
const FIRST_GUESS = 0.25;
const SETTLED = 1e-3;
/** A guide's weight falls to zero as its siblings' mean gets this many standard deviations from the centre. */
const WINDOW = 2;
/** A guide this far from what its siblings predict is an outlier, or the one working guide of a hit. */
const OUTLIER = 4;
/** Where most genes may have an effect, more than this is taken for their effects and not for the null's. */
const MOST_SHARED_BESIDE_CONTROLS = 2;
/** Shared effects are taken to follow Student's t, since amplified regions give them longer tails than the normal. */
const DEGREES_OF_FREEDOM = 20;

/** One outlier must not drag its siblings' mean far. */
function boundOf({ shared }: SharedEffects): number {
  return 3 + 2 * Math.sqrt(shared);
}

/** One step of Newton's method towards the `shared` at which the siblings' mean predicts nothing more. */
function refit(fit: SharedEffects, genes: number[][], distances: Float64Array): SharedEffects {
  const { centre, shared, own } = fit;
  const bound = boundOf(fit);
  let [weights, offsets, squares, unexplained, information] = [0, 0, 0, 0, 0];
  for (const guides of genes) {
    const siblings = guides.length - 1;
    if (siblings < 1) continue;
    const variance = shared + own / siblings;
    const slope = shared / variance;
    const widening = 1 + slope / siblings;
    let total = 0;
    let boundedTotal = 0;
    for (const guide of guides) {
      total += distances[guide] - centre;
      boundedTotal += within(-bound, bound, distances[guide] - centre);
    }
    for (const guide of guides) {
      const value = distances[guide] - centre;
      const nearness = 1 - ((total - value) / siblings / WINDOW) ** 2 / variance;
      const others = (boundedTotal - within(-bound, bound, value)) / siblings;
      const residual = value - slope * others;
      if (nearness <= 0 || residual ** 2 > OUTLIER ** 2 * widening) continue;
      const weight = nearness ** 2 / guides.length;
      weights += weight;
      offsets += weight * value;
      squares += (weight * residual ** 2) / widening;
      const leverage = others / (siblings * variance ** 2);
      unexplained += nearness ** 2 * leverage * residual;
      information += nearness ** 2 * leverage ** 2 * own;
    }
  }
  if (weights === 0) return { ...fit, shared: Math.max(shared, FIRST_GUESS), genes: 0 };
  const mostStep = shared / 2 + 0.01;
  return {
    centre: centre + offsets / weights,
    shared: Math.max(0, shared + within(-mostStep, mostStep, unexplained / information || 0)),
    own: Math.max(0.01, squares / weights),
    genes: weights,
  };
}

/** The centre is given from that of `nullGuides`. If they are controls, it is theirs. */
export function fitSharedEffects(
  genes: number[][],
  distances: Float64Array,
  nullGuides: Places,
  areControls: boolean,
): SharedEffects {
  // Single guides show nothing of what guides share, and the null guides' own spread has to do.
  if (genes.every(({ length }) => length < 2)) return { centre: 0, shared: 0, own: 1, genes: 0 };
  const bulk = pick(distances, nullGuides).filter((distance) => Math.abs(distance) <= OUTLIER);
  const origin = sum(bulk) / bulk.length || 0;
  let fit: SharedEffects = { centre: origin, shared: FIRST_GUESS, own: 1, genes: 0 };
  for (let round = 0, moved = 1; round < MOST_ROUNDS && moved > SETTLED; round++) {
    let next = refit(fit, genes, distances);
    if (areControls) next = { ...next, centre: origin, shared: Math.min(next.shared, MOST_SHARED_BESIDE_CONTROLS) };
    moved = Math.abs(next.shared - fit.shared) + Math.abs(next.centre - fit.centre);
    fit = next;
  }
  return { ...fit, centre: fit.centre - origin };
}

/** The effects, from the centre, that an unchanged gene with this many guides may have, in order. */
export function likelyEffects({ shared, own, genes }: SharedEffects, guides: number): LikelyEffect[] {
  if (shared === 0 && genes === 0) return [{ effect: 0, chance: 1, beyond: 0 }];
  // One standard error is added, which matters in a small library.
  const error = (2 * (shared + own / guides)) / Math.sqrt(genes + 2);
  // Where most guides tie, scores vary by less than 1, and show only that part of an effect.
  const scale = Math.sqrt(shared + error) / Math.min(1, shared + own);
  const step = within(0.1, 0.8, Math.sqrt(own / guides) / scale);
  const grid: { effect: number; chance: number }[] = [];
  // The steps lengthen in the far tail, which sets the p-values of the strongest genes.
  for (let at = -Math.ceil(3 / step) * step; at < 9; at += step) {
    const stretch = (at / 8) ** 2;
    const t = at * (1 + stretch);
    const density = pow(1 + t ** 2 / DEGREES_OF_FREEDOM, -(DEGREES_OF_FREEDOM + 1) / 2);
    grid.push({ effect: t * scale, chance: density * (1 + 3 * stretch) });
  }
  const total = sum(grid.map(({ chance }) => chance));
  const likely = grid.map(({ effect, chance }) => ({ effect, chance: chance / total, beyond: 0 }));
  for (let i = likely.length - 2; i >= 0; i--) likely[i].beyond = likely[i + 1].beyond + likely[i + 1].chance;
  return likely;
}
