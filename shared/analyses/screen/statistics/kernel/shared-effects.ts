// What the guides of a gene share although the gene does nothing: its copy number, its chromatin, its neighbours.
//
// If guides share nothing, the other guides of a gene do not predict a guide's change. So the slope of a guide on its
// siblings' mean measures what they share. It is taken where that mean is near the centre, which leaves out the hits on
// both sides, and a choice that rests on the siblings alone does not bias it.
import { orZero, Places, square, within } from "./columns";

/** In the units of the guides' distances. */
export class SharedEffects {
  constructor(
    /** The mean of unchanged genes. */
    public centre: f64,
    /** The variance of what the guides of such a gene share, and that of what each has for itself. */
    public shared: f64,
    public own: f64,
    /** How many genes the estimate rests on. */
    public genes: f64,
  ) {}
}

export class LikelyEffect {
  /** The chance of any larger effect. */
  beyond: f64 = 0;

  constructor(
    public effect: f64,
    public chance: f64,
  ) {}
}

const MOST_ROUNDS = 30;
/** Of the shared variance. It stands if no gene is near the centre. */
const FIRST_GUESS = 0.25;
const SETTLED = 1e-3;
/** A guide's weight falls to zero as its siblings' mean gets this many standard deviations from the centre. */
const WINDOW: f64 = 2;
/** A guide this far from what its siblings predict is an outlier, or the one working guide of a hit. */
const OUTLIER: f64 = 4;
/** Where most genes may have an effect, more than this is taken for their effects and not for the null's. */
const MOST_SHARED_BESIDE_CONTROLS: f64 = 2;
/** Shared effects are taken to follow Student's t, since amplified regions give them longer tails than the normal. */
const DEGREES_OF_FREEDOM: f64 = 20;

/** One step of Newton's method towards the `shared` at which the siblings' mean predicts nothing more. */
class Refit {
  private weights: f64 = 0;
  private offsets: f64 = 0;
  private squares: f64 = 0;
  private unexplained: f64 = 0;
  private information: f64 = 0;

  constructor(private fit: SharedEffects) {}

  addGene(guides: Places, distances: Float64Array): void {
    const fit = this.fit;
    // One outlier must not drag its siblings' mean far.
    const bound = 3 + 2 * sqrt(fit.shared);
    const siblings = <f64>(guides.length - 1);
    const variance = fit.shared + fit.own / siblings;
    const slope = fit.shared / variance;
    const widening = 1 + slope / siblings;
    let total: f64 = 0;
    let boundedTotal: f64 = 0;
    for (let i = 0; i < guides.length; i++) {
      total += distances[guides[i]] - fit.centre;
      boundedTotal += within(-bound, bound, distances[guides[i]] - fit.centre);
    }
    for (let i = 0; i < guides.length; i++) {
      const value = distances[guides[i]] - fit.centre;
      const nearness = 1 - square((total - value) / siblings / WINDOW) / variance;
      const others = (boundedTotal - within(-bound, bound, value)) / siblings;
      const residual = value - slope * others;
      if (nearness <= 0 || square(residual) > square(OUTLIER) * widening) continue;
      const weight = square(nearness) / guides.length;
      this.weights += weight;
      this.offsets += weight * value;
      this.squares += (weight * square(residual)) / widening;
      const leverage = others / (siblings * square(variance));
      this.unexplained += square(nearness) * leverage * residual;
      this.information += square(nearness) * square(leverage) * fit.own;
    }
  }

  result(): SharedEffects {
    const fit = this.fit;
    if (this.weights == 0) return new SharedEffects(fit.centre, max(fit.shared, FIRST_GUESS), fit.own, 0);
    const mostStep = fit.shared / 2 + 0.01;
    return new SharedEffects(
      fit.centre + this.offsets / this.weights,
      max(0, fit.shared + within(-mostStep, mostStep, orZero(this.unexplained / this.information))),
      max(0.01, this.squares / this.weights),
      this.weights,
    );
  }
}

function meanOfBulk(distances: Float64Array, guides: Places): f64 {
  let sum: f64 = 0;
  let count: f64 = 0;
  for (let i = 0; i < guides.length; i++) {
    if (abs(distances[guides[i]]) > OUTLIER) continue;
    sum += distances[guides[i]];
    count++;
  }
  return orZero(sum / count);
}

/** The centre is given from that of `nullGuides`. If they are controls, it is theirs. */
export function fitSharedEffects(
  genes: Places[],
  distances: Float64Array,
  nullGuides: Places,
  areControls: bool,
): SharedEffects {
  // Single guides show nothing of what guides share, and the null guides' own spread has to do.
  const telling = genes.filter((guides: Places): bool => guides.length > 1);
  if (telling.length == 0) return new SharedEffects(0, 0, 1, 0);
  const origin = meanOfBulk(distances, nullGuides);
  let fit = new SharedEffects(origin, FIRST_GUESS, 1, 0);
  for (let round = 0, moved = 1.0; round < MOST_ROUNDS && moved > SETTLED; round++) {
    const refit = new Refit(fit);
    for (let gene = 0; gene < telling.length; gene++) refit.addGene(telling[gene], distances);
    const next = refit.result();
    if (areControls) {
      next.centre = origin;
      next.shared = min(next.shared, MOST_SHARED_BESIDE_CONTROLS);
    }
    moved = abs(next.shared - fit.shared) + abs(next.centre - fit.centre);
    fit = next;
  }
  fit.centre -= origin;
  return fit;
}

/** The effects, from the centre, that an unchanged gene with this many guides may have, in order. */
export function likelyEffects(fit: SharedEffects, guides: f64): LikelyEffect[] {
  if (fit.shared == 0 && fit.genes == 0) return [new LikelyEffect(0, 1)];
  // One standard error is added, which matters in a small library.
  const error = (2 * (fit.shared + fit.own / guides)) / sqrt(fit.genes + 2);
  // Where most guides tie, scores vary by less than 1, and show only that part of an effect.
  const scale = sqrt(fit.shared + error) / min(1, fit.shared + fit.own);
  const step = within(0.1, 0.8, sqrt(fit.own / guides) / scale);
  const likely: LikelyEffect[] = [];
  let total: f64 = 0;
  // The steps lengthen in the far tail, which sets the p-values of the strongest genes.
  for (let at = -ceil(3 / step) * step; at < 9; at += step) {
    const stretch = square(at / 8);
    const t = at * (1 + stretch);
    const chance = (1 + square(t) / DEGREES_OF_FREEDOM) ** (-(DEGREES_OF_FREEDOM + 1) / 2) * (1 + 3 * stretch);
    likely.push(new LikelyEffect(t * scale, chance));
    total += chance;
  }
  for (let i = 0; i < likely.length; i++) likely[i].chance /= total;
  for (let i = likely.length - 2; i >= 0; i--) likely[i].beyond = likely[i + 1].beyond + likely[i + 1].chance;
  return likely;
}
