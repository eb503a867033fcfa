// Exponentials and logarithms that give the same digits everywhere. Those of `Math` are compiled C++, in which arm64
// fuses a multiplication with an addition and x86 does not. JavaScript's own + - * / round alike on every processor.
// The method and coefficients are fdlibm's, in its order of operations, so exp, log and log2 agree with Node on x86.

/** Each constant in two parts, of which the first is so short that its product with an exponent is exact. */
const [LN2_HIGH, LN2_LOW] = [0.6931471803691238, 1.9082149292705877e-10];
const [LOG2E_HIGH, LOG2E_LOW] = [1.4426950407214463, 1.6751713164886512e-10];
const LARGEST_EXPONENT = 709.782712893384;
const SMALLEST_EXPONENT = -745.1332191019411;
const SMALLEST_NORMAL = 2.2250738585072014e-308;
/** A little more than half of log(2), and where the fraction of a number passes sqrt(2), as fdlibm draws the lines. */
const HALF_LN2 = 0.3465735912322998;
const SQRT2_FRACTION = 0x6a09c;

/** One number, and its two halves. Every processor that Node's WebAssembly runs on is little-endian. */
const double = new Float64Array(1);
const words = new Int32Array(double.buffer);

/** 2^k, for k from -1022 to 1023. */
function twoTo(k: number): number {
  words[0] = 0;
  words[1] = (k + 1023) << 20;
  return double[0];
}

/** x * 2^k, rounded once even where the result is subnormal. */
function scale(x: number, k: number): number {
  return x * twoTo(k >> 1) * twoTo(k - (k >> 1));
}

/** The multiple of log(2) that is nearest to x. */
function nearestDoublings(x: number): number {
  return Math.abs(x) < HALF_LN2 ? 0 : Math.trunc(Math.LOG2E * x + (x < 0 ? -0.5 : 0.5));
}

/** exp(high - low) - 1, where the difference is within half of log(2) of zero. */
function smallExpm1(high: number, low: number): number {
  const r = high - low;
  const t = r * r;
  const tail = 6.613756321437934e-5 + t * (-1.6533902205465252e-6 + t * 4.1381367970572385e-8);
  const c = r - t * (0.16666666666666602 + t * (-2.7777777777015593e-3 + t * tail));
  return high - (low - (r * c) / (2 - c));
}

/** exp(x + rest), where `rest` holds digits that x has no room for. */
function expOfSum(x: number, rest: number): number {
  if (!(x <= LARGEST_EXPONENT)) return x * Infinity;
  if (x < SMALLEST_EXPONENT) return 0;
  const k = nearestDoublings(x);
  return scale(1 + smallExpm1(x - k * LN2_HIGH, k * LN2_LOW - rest), k);
}

export function exp(x: number): number {
  if (Math.abs(x) < twoTo(-28)) return 1 + x;
  return x === 1 ? Math.E : expOfSum(x, 0);
}

/** exp(x) - 1, with all its digits where x is small. */
export function expm1(x: number): number {
  if (!(Math.abs(x) < 36)) return exp(x) - 1;
  const k = nearestDoublings(x);
  return twoTo(k) * smallExpm1(x - k * LN2_HIGH, k * LN2_LOW) + (twoTo(k) - 1);
}

/** Gives the k of x = m * 2^k with m between sqrt(1/2) and sqrt(2), and leaves m in `double`. */
function splitExponent(x: number): number {
  const shift = x < SMALLEST_NORMAL ? 54 : 0;
  double[0] = shift ? x * twoTo(shift) : x;
  const k = (words[1] >> 20) - 1023 + ((words[1] & 0xfffff) >= SQRT2_FRACTION ? 1 : 0);
  words[1] -= k << 20;
  return k - shift;
}

/** What log((1 + s) / (1 - s)) / s has beyond 2. */
function logSeries(s: number): number {
  const z = s * s;
  const w = z * z;
  const even = w * (0.3999999999940942 + w * (0.22222198432149784 + w * 0.15313837699209373));
  return (
    z * (0.6666666666666735 + w * (0.2857142874366239 + w * (0.1818357216161805 + w * 0.14798198605116586))) + even
  );
}

/** What log(1 + f) has beyond f - f^2 / 2. */
function logRemainder(f: number): number {
  const s = f / (2 + f);
  return s * (0.5 * f * f + logSeries(s));
}

const hasFiniteLog = (x: number): boolean => x > 0 && x < Infinity;
const limitOfLog = (x: number): number => (x === 0 ? -Infinity : x > 0 ? x : NaN);

export function log(x: number): number {
  if (!hasFiniteLog(x)) return limitOfLog(x);
  const k = splitExponent(x);
  const f = double[0] - 1;
  const fraction = words[1] & 0xfffff;
  const low = k * LN2_LOW;
  // Three forms of f - log(1 + f): for m next to 1, for m next to sqrt(2), and for the rest.
  let shortfall: number;
  if (((fraction + 2) & 0xfffff) < 3) shortfall = f * f * (0.5 - 0.3333333333333333 * f) - low;
  else if (fraction >= 0x6147a && fraction <= 0x6b851) shortfall = 0.5 * f * f - (logRemainder(f) + low);
  else shortfall = (f / (2 + f)) * (f - logSeries(f / (2 + f))) - low;
  return k * LN2_HIGH - (shortfall - f);
}

/** The first 21 bits of x. A product of two such numbers is exact. */
function leadingBits(x: number): number {
  double[0] = x;
  words[0] = 0;
  return double[0];
}

/** Exact for powers of two. */
export function log2(x: number): number {
  if (!hasFiniteLog(x)) return limitOfLog(x);
  const k = splitExponent(x);
  const f = double[0] - 1;
  const halfSquare = 0.5 * f * f;
  const high = leadingBits(f - halfSquare);
  const low = f - high - halfSquare + logRemainder(f);
  const sum = k + high * LOG2E_HIGH;
  return (low + high) * LOG2E_LOW + low * LOG2E_HIGH + (k - sum + high * LOG2E_HIGH) + sum;
}

/** x^y for x >= 0. The error is about a unit of the last digit, and another for every 10 in y. */
export function pow(x: number, y: number): number {
  if (y === 0) return 1;
  if (!hasFiniteLog(x) || !Number.isFinite(y)) return exp(y * log(x));
  // An exponential multiplies the error of its argument, so y log(x) is carried in two parts.
  const k = splitExponent(x);
  const f = double[0] - 1;
  const fHigh = leadingBits(f);
  const high = leadingBits(k * LN2_HIGH + f - 0.5 * f * f);
  const cancelled = k * LN2_HIGH - high + f - 0.5 * fHigh * fHigh;
  const low = cancelled - 0.5 * (f - fHigh) * (f + fHigh) + (logRemainder(f) + k * LN2_LOW);
  const yHigh = leadingBits(y);
  const rest = (y - yHigh) * high + y * low;
  const sum = yHigh * high + rest;
  return expOfSum(sum, yHigh * high - sum + rest);
}
