// Reads plain decimal numbers, each rounded exactly as JavaScript would round it. A cell that is anything else, or
// that cannot be settled here, is left to the caller. Text must end with LF, and 8 more bytes must be readable.

export const LF: u8 = 10;
export const CR: u8 = 13;
export const QUOTE: u8 = 34;
const PLUS: u8 = 43;
const MINUS: u8 = 45;
const ZERO: u8 = 48;
const NA_LETTERS: u16 = 0x414e;
const NAN_LETTERS: u32 = 0x6e616e;

/** The powers of ten that doubles hold exactly. */
const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);

// @inline
function upperHalf(value: f64): f64 {
  const spread = value * 134217729;
  return spread - (spread - value);
}

/** A quotient whose dividend has more bits than a double, by way of the exact remainder. NaN if too close to call. */
function divideLong(digits: u64, power: f64): f64 {
  const high = <f64>digits;
  const quotient = high / power;
  const product = quotient * power;
  const q = upperHalf(quotient);
  const p = upperHalf(power);
  const lost = q * p - product + q * (power - p) + (quotient - q) * p + (quotient - q) * (power - p);
  const correction = (high - product - lost + <f64>(<i64>(digits - <u64>high))) / power;
  const value = quotient + correction * (1 + 1e-9);
  return value == quotient + correction * (1 - 1e-9) ? value : NaN;
}

// @inline
function digitAt(at: usize): u32 {
  return <u32>load<u8>(at) - ZERO;
}

// @inline
function areEightDigits(bytes: u64): bool {
  return !(((bytes + 0x4646464646464646) | (bytes - 0x3030303030303030)) & 0x8080808080808080);
}

// @inline
function eightDigits(bytes: u64): u64 {
  const twos = (((bytes & 0x0f0f0f0f0f0f0f0f) * 2561) >> 8) & 0x00ff00ff00ff00ff;
  const fours = ((twos * 6553601) >> 16) & 0x0000ffff0000ffff;
  return (fours * 42949672960001) >> 32;
}

/** Stores the number at `start`, or NaN for NA, NaN or nothing, and gives the address after it. 0 means it was not read. */
// @inline
export function readNumber(start: usize, decimal: u8, to: usize): usize {
  const negative = load<u8>(start) == MINUS;
  const first = start + <usize>negative;
  let at = first;
  let digits: u64 = 0;
  for (; digitAt(at) < 10; at++) digits = digits * 10 + digitAt(at);
  let count = <i32>(at - first);
  let exponent = 0;
  if (count == 0) {
    store<f64>(to, NaN);
    if (((load<u32>(start) | 0x202020) & 0xffffff) == NAN_LETTERS) return start + 3;
    return load<u16>(start) == NA_LETTERS ? start + 2 : start;
  }
  if (load<u8>(at) == decimal) {
    const fraction = ++at;
    if (digits == 0 && count == 1) {
      while (load<u8>(at) == ZERO) at++;
      count = -(<i32>(at - fraction));
    }
    for (; areEightDigits(load<u64>(at)); at += 8) digits = digits * 100000000 + eightDigits(load<u64>(at));
    for (; digitAt(at) < 10; at++) digits = digits * 10 + digitAt(at);
    exponent = -(<i32>(at - fraction));
    count -= exponent;
  }
  if ((load<u8>(at) | 32) == 101) {
    const sign = load<u8>(at + 1);
    at += sign == MINUS || sign == PLUS ? 2 : 1;
    if (digitAt(at) >= 10) return 0;
    let power = 0;
    for (; digitAt(at) < 10 && power < 1000; at++) power = power * 10 + <i32>digitAt(at);
    exponent += sign == MINUS ? -power : power;
  }
  if (count > 19 || abs(exponent) > 22) return 0;
  const power = load<f64>(POWERS + <usize>abs(exponent) * 8);
  let value: f64;
  if (digits >> 53 == 0) value = exponent > 0 ? <f64>(<i64>digits) * power : <f64>(<i64>digits) / power;
  else value = exponent > 0 ? NaN : divideLong(digits, power);
  store<f64>(to, negative ? -value : value);
  return Number.isNaN(value) ? 0 : at;
}
