// The two-sided p-value of r among n patients is the incomplete beta function I(1 - r^2; a, 1/2), with a = n/2 - 1.
// It is worked out here, and not by the host's exp and log, so that its bits are the same on every processor.

const TOLERANCE: f64 = 1e-16;

/** By n: 1 / B(a, 1/2). */
let factors: usize = 0;
/** By n: an |r| below which p exceeds `mostP`, or -1 until it is asked for. */
let bounds: usize = 0;
export let mostP: f64 = 1;

/** `tables` holds 16 bytes for each n from 0 to `patients`. */
export function setPValueTables(patients: i32, maxP: f64, tables: usize): void {
  mostP = maxP;
  factors = tables;
  bounds = tables + <usize>(patients + 1) * 8;
  for (let n = 0; n <= patients; n++) {
    const at = factors + <usize>n * 8;
    store<f64>(at, n > 4 ? (load<f64>(at - 16) * (n - 3)) / (n - 4) : n == 4 ? 0.5 : 1 / Math.PI);
    store<f64>(bounds + <usize>n * 8, maxP < 1 ? -1 : 0);
  }
}

/** The power series of 1 - p (DLMF 8.17.8). Its terms are positive, and few where p is above about 0.003. */
// @inline
function series(a: f64, square: f64): f64 {
  let sum: f64 = 1;
  let term: f64 = 1;
  for (let k: f64 = 0.5; term > TOLERANCE * sum; k += 2) {
    const both = square / ((k + 1) * (k + 2));
    const next = term * ((a + k) * (k + 2) * both);
    term = next * ((a + k + 1) * (k + 1) * both);
    sum += next + term;
  }
  return sum;
}

/** The continued fraction of p (DLMF 8.17.22), by its convergents, so that no division waits for another. */
// @inline
function fraction(a: f64, x: f64): f64 {
  let topBefore: f64 = 1;
  let bottomBefore: f64 = 1;
  let top: f64 = 1;
  let bottom: f64 = 1 - ((a + 0.5) * x) / (a + 1);
  for (let m: f64 = 1; m < 500; m++) {
    const even = (m * (0.5 - m) * x) / ((a + 2 * m - 1) * (a + 2 * m));
    const odd = -((a + m) * (a + m + 0.5) * x) / ((a + 2 * m) * (a + 2 * m + 1));
    topBefore = top + even * topBefore;
    bottomBefore = bottom + even * bottomBefore;
    const nextTop = topBefore + odd * top;
    const nextBottom = bottomBefore + odd * bottom;
    const change = abs(nextTop * bottom - top * nextBottom);
    if (!(change > 10 * TOLERANCE * abs(nextTop * bottom))) return nextTop / nextBottom;
    // The convergents shrink fast when a is large.
    const rescale: f64 = abs(nextBottom) < 1e-60 ? 1e60 : 1;
    top = nextTop * rescale;
    bottom = nextBottom * rescale;
    topBefore *= rescale;
    bottomBefore *= rescale;
  }
  return top / bottom;
}

export function pValue(r: f64, n: i32): f64 {
  const size = abs(r);
  if (!(size < 1)) return size == 1 ? 0 : NaN;
  const a = <f64>n / 2 - 1;
  const square = size * size;
  const rest = (1 - size) * (1 + size);
  const logRest = square < 0.25 ? Math.log1p(-square) : Math.log(rest);
  const front = Math.exp(a * logRest) * (size * load<f64>(factors + <usize>n * 8));
  return square * (a + 12) < 4.5 ? 1 - 2 * front * series(a, square) : front * (fraction(a, rest) / a);
}

function findBound(n: i32): f64 {
  let low: f64 = 0;
  for (let step: f64 = 0.5; step > 1e-7; step /= 2) {
    if (pValue(low + step, n) > mostP * (1 + 1e-9)) low += step;
  }
  store<f64>(bounds + <usize>n * 8, low);
  return low;
}

// @inline
export function boundFor(n: i32): f64 {
  const bound = load<f64>(bounds + <usize>n * 8);
  return bound < 0 ? findBound(n) : bound;
}
