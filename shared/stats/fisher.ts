// Fisher's exact test in log space. Differences of log-factorials lose six digits once totals reach billions,
// so probabilities come from Loader's saddle-point form, whose terms all stay small.
import gammaln from "@stdlib/math-base-special-gammaln";
import { exp, log } from "./portable-math.ts";

const LOG_TWO_PI = log(2 * Math.PI);
/** Tables that are as likely as the observed one but for rounding count as equally likely, as they do in R. */
const TIE_TOLERANCE = 1e-7;

const smallErrors: number[] = [];

/** log(n!) less Stirling's approximation of it. */
function stirlingError(n: number): number {
  if (n < 30) {
    smallErrors[n] ??= gammaln(n + 1) - (n + 0.5) * log(n) + n - LOG_TWO_PI / 2;
    return smallErrors[n];
  }
  const inverseSquare = 1 / (n * n);
  return (1 / 12 - (1 / 360 - (1 / 1260 - inverseSquare / 1680) * inverseSquare) * inverseSquare) / n;
}

/** x log(x / mean) + mean - x, by a series where the two nearly cancel. */
function deviance(x: number, mean: number): number {
  if (x === 0) return mean;
  const ratio = (x - mean) / (x + mean);
  if (Math.abs(ratio) >= 0.1) return x * log(x / mean) + mean - x;
  let sum = (x - mean) * ratio;
  for (let power = 2 * x * ratio, odd = 3, before = -1; sum !== before; odd += 2) {
    before = sum;
    power *= ratio * ratio;
    sum += power / odd;
  }
  return sum;
}

function logBinomial(x: number, n: number, p: number, q: number): number {
  const exponent = -deviance(x, n * p) - deviance(n - x, n * q);
  if (x === 0 || x === n) return exponent;
  const correction = stirlingError(n) - stirlingError(x) - stirlingError(n - x);
  return exponent + correction - (LOG_TWO_PI + log((x * (n - x)) / n)) / 2;
}

/** The natural logarithm of the two-sided p-value of the table [[a, totalA - a], [b, totalB - b]]. */
export function logFisher(a: number, totalA: number, b: number, totalB: number): number {
  const drawn = a + b;
  const total = totalA + totalB;
  const least = Math.max(0, drawn - totalB);
  const most = Math.min(drawn, totalA);
  if (least === most) return 0;
  const [p, q] = [drawn / total, (total - drawn) / total];
  const logMargin = logBinomial(drawn, total, p, q);
  const logChance = (x: number): number =>
    logBinomial(x, totalA, p, q) + logBinomial(drawn - x, totalB, p, q) - logMargin;

  /** The chance of `from` and all beyond it, in units of the chance of `from`. */
  function tail(from: number, step: number): number {
    let sum = 1;
    for (let x = from, term = 1; term > 1e-17 * sum; x += step) {
      term *=
        step > 0
          ? ((totalA - x) * (drawn - x)) / ((x + 1) * (totalB - drawn + x + 1))
          : (x * (totalB - drawn + x)) / ((totalA - x + 1) * (drawn - x + 1));
      sum += term;
    }
    return sum;
  }

  const mode = Math.min(most, Math.floor(((drawn + 1) * (totalA + 1)) / (total + 2)));
  const observed = logChance(a);
  if (logChance(mode) <= observed + TIE_TOLERANCE) return 0;
  const step = a > mode ? 1 : -1;
  let sum = tail(a, step);

  // On the other side of the mode, find the nearest table that is no more likely. It lies near the mirror image of
  // the observed one, so the search starts there with growing strides, and bisects once it has overshot.
  let inside = mode;
  let outside = step > 0 ? least : most;
  if (logChance(outside) <= observed + TIE_TOLERANCE) {
    for (let next = 2 * mode - a, stride = 1; Math.abs(outside - inside) > 1; stride *= 2) {
      if ((next - inside) * (outside - next) <= 0) next = Math.floor((inside + outside) / 2);
      const isOutside = logChance(next) <= observed + TIE_TOLERANCE;
      if (isOutside) outside = next;
      else inside = next;
      next += isOutside ? step * stride : -step * stride;
    }
    sum += exp(logChance(outside) - observed) * tail(outside, -step);
  }
  return Math.min(0, observed + log(sum));
}
