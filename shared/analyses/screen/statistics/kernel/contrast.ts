// Samples that are compared directly, which are a pair or else all of them, and the noise to be expected between them.
import { Bag, isKnown, orZero, Places, square, within } from "./columns";
import { Design } from "./design";

const PSEUDOCOUNT: f64 = 1;
const MAD_TO_SD = 1.4826;
/** Over this range of the correlation between two guides of a gene, a control goes from unselected to selected. */
const UNSELECTED = 0.05;
const SELECTED = 0.2;
const MOST_CHANCE_SD: f64 = 3;

/** A sample's counts on the common scale, and its size factor in each sub-pool. */
export class Scaled {
  constructor(
    public counts: Float64Array,
    public factors: Float64Array,
  ) {}
}

/** Pearson's r between the values at two lists of places. */
function correlation(values: Float64Array, first: Places, second: Places, count: i32): f64 {
  let meanX: f64 = 0;
  let meanY: f64 = 0;
  for (let i = 0; i < count; i++) {
    meanX += values[first[i]] / count;
    meanY += values[second[i]] / count;
  }
  let xx: f64 = 0;
  let yy: f64 = 0;
  let xy: f64 = 0;
  for (let i = 0; i < count; i++) {
    const x = values[first[i]] - meanX;
    const y = values[second[i]] - meanY;
    xx += x * x;
    yy += y * y;
    xy += x * y;
  }
  return xy / sqrt(xx * yy);
}

export class Contrast {
  /** By guide: the mean log2 counts of the two sides, and the variance that is expected of their difference. */
  readonly before: Float64Array;
  readonly after: Float64Array;
  readonly noise: Float64Array;
  /** That variance if the guide had one read, and the log2 count at which it is taken. */
  private readonly perRead: Float64Array;
  private readonly levels: Float64Array;
  /** Neighbouring guides of one gene that both have a change. */
  private readonly first: Places;
  private readonly second: Places;
  private readonly bag: Bag;

  constructor(private design: Design) {
    const guides = design.isMeasured.length;
    this.before = new Float64Array(guides);
    this.after = new Float64Array(guides);
    this.noise = new Float64Array(guides);
    this.perRead = new Float64Array(guides);
    this.levels = new Float64Array(guides);
    this.first = new Uint32Array(guides);
    this.second = new Uint32Array(guides);
    this.bag = new Bag(guides);
  }

  /** Fills the columns anew. After a bottleneck, the treatment says nothing of a guide's abundance. */
  compare(control: Scaled[], treatment: Scaled[], bottleneck: bool): void {
    this.perRead.fill(0);
    this.average(control, this.before);
    this.average(treatment, this.after);
    const weight = bottleneck ? 0 : this.weightOfTreatment();
    this.fitNoise(this.before);
    if (weight == 0) return;
    // A change beyond the noise is real. It must not carry a hit off among rarer and noisier guides.
    for (let guide = 0; guide < this.levels.length; guide++) {
      const bound = MOST_CHANCE_SD * sqrt(this.noise[guide]);
      this.levels[guide] = this.before[guide] + weight * within(-bound, bound, this.change(guide));
    }
    this.fitNoise(this.levels);
  }

  // @inline
  change(guide: i32): f64 {
    return this.after[guide] - this.before[guide];
  }

  private average(samples: Scaled[], logs: Float64Array): void {
    const pools = this.design.pools;
    for (let pool = 0; pool < pools.length; pool++)
      for (let i = 0; i < pools[pool].guides.length; i++) this.averageGuide(samples, logs, pool, pools[pool].guides[i]);
  }

  private averageGuide(samples: Scaled[], logs: Float64Array, pool: i32, guide: i32): void {
    let sum: f64 = 0;
    let shallowness: f64 = 0;
    let known: f64 = 0;
    for (let i = 0; i < samples.length; i++) {
      if (!isKnown(samples[i].counts[guide])) continue;
      sum += Math.log2(samples[i].counts[guide] + PSEUDOCOUNT);
      shallowness += 1 / samples[i].factors[pool];
      known++;
    }
    logs[guide] = sum / known;
    this.perRead[guide] += shallowness / square(known * Math.LN2);
  }

  private findSiblings(): i32 {
    const genes = this.design.genes;
    let count = 0;
    for (let gene = 0; gene < genes.length; gene++) {
      for (let i = 1, guides = genes[gene]; i < guides.length; i++) {
        this.first[count] = guides[i - 1];
        this.second[count] = guides[i];
        count += <i32>isKnown(this.change(guides[i - 1]) + this.change(guides[i]));
      }
    }
    return count;
  }

  /**
   * How far a guide's abundance is read from the treatment, and not from the control alone.
   *
   * A guide that is rare in the control by chance seems to rise. One that is rare because the control was itself
   * selected does not, so beside the first kind it seems to fall. If the treatment weighs as much as the control's share
   * of the noise, chance has no such effect. That costs power, so it is done only where genes differ in the control.
   */
  private weightOfTreatment(): f64 {
    const count = this.findSiblings();
    const first = this.first;
    const second = this.second;
    const selected = within(
      0,
      1,
      (correlation(this.before, first, second, count) - UNSELECTED) / (SELECTED - UNSELECTED),
    );
    if (!(selected > 0)) return 0;
    // Between two guides of a gene, the gene's own change cancels.
    for (let i = 0; i < count; i++) this.bag.add(this.change(first[i]) - this.change(second[i]));
    const bound = 2 * orZero(MAD_TO_SD * this.bag.takeDeviation());
    let owed: f64 = 0;
    let total: f64 = 0;
    for (let i = 0; i < count; i++) {
      const change = this.change(first[i]) - this.change(second[i]);
      owed -= within(-bound, bound, change) * (this.before[first[i]] - this.before[second[i]]);
      total += within(-bound, bound, change) * change;
    }
    return orZero(selected * within(0, 1, owed / total));
  }

  /** Counting noise, which falls with abundance, plus a constant part that is fitted to the commoner half of the guides. */
  private fitNoise(levels: Float64Array): void {
    const noise = this.noise;
    const bag = this.bag;
    for (let guide = 0; guide < noise.length; guide++)
      noise[guide] = this.perRead[guide] * Math.exp(-Math.LN2 * levels[guide]);
    for (let pool = 0; pool < this.design.pools.length; pool++) {
      const guides = this.design.pools[pool].guides;
      const basis = this.design.pools[pool].basis;
      for (let i = 0; i < basis.length; i++) if (noise[basis[i]] > 0) bag.add(noise[basis[i]]);
      const most = bag.takeMedian();
      for (let i = 0; i < basis.length; i++) if (noise[basis[i]] <= most) bag.add(noise[basis[i]]);
      const counting = bag.takeMedian();
      for (let i = 0; i < basis.length; i++) if (noise[basis[i]] <= most) bag.add(this.change(basis[i]));
      const constant = orZero(max(0, square(orZero(MAD_TO_SD * bag.takeDeviation())) - counting));
      for (let i = 0; i < guides.length; i++) noise[guides[i]] += constant;
    }
  }
}
