// Writes a double from -1 to 1 as JavaScript does: with the fewest digits that read back as the same double.
// The method is Giulietti's Schubfach. Up to 32 bytes after the text may be overwritten.

/** The leading 128 bits of the powers of ten from the 0th to the 324th, rounded up, low word first. */
let powers: usize = 0;
const LEAST_17_DIGITS: u64 = 10_000_000_000_000_000;
const ZERO_POINT_ZEROS: u64 = 0x3030303030302e30;
const NAN_LETTERS: u32 = 0x4e614e;

export function setPowers(table: usize): void {
  powers = table;
}

// @inline
function productHigh(a: u64, b: u64): u64 {
  const middle = (a >> 32) * (b & 0xffffffff) + (((a & 0xffffffff) * (b & 0xffffffff)) >> 32);
  return (a >> 32) * (b >> 32) + (middle >> 32) + (((a & 0xffffffff) * (b >> 32) + (middle & 0xffffffff)) >> 32);
}

/** The top word of a 192-bit product, made odd if anything is lost. */
// @inline
function scaled(power: usize, value: u64): u64 {
  const high = load<u64>(power, 8);
  const carried = productHigh(load<u64>(power), value);
  const middle = high * value + carried;
  return (productHigh(high, value) + <u64>(middle < carried)) | <u64>(middle > 1);
}

/** Two values as eight digits each, with leading zeros. */
// @inline
function sixteenDigits(first: u32, second: u32): v128 {
  const fours = i32x4(first / 10000, first % 10000, second / 10000, second % 10000);
  const hundreds = i32x4.shr_u(i32x4.mul(fours, i32x4.splat(10486)), 20);
  const twos = v128.or(hundreds, i32x4.shl(i16x8.sub(fours, i16x8.mul(hundreds, i16x8.splat(100))), 16));
  const tens = i16x8.shr_u(i16x8.mul(twos, i16x8.splat(103)), 10);
  return v128.or(v128.or(tens, i16x8.shl(i16x8.sub(twos, i16x8.mul(tens, i16x8.splat(10))), 8)), i8x16.splat(48));
}

/** A count below 100,000,000. */
export function writeCount(to: usize, count: u32): usize {
  const digits = <u64>i64x2.extract_lane(sixteenDigits(count, 0), 0);
  const zeros = min<u64>(ctz(digits & 0x0f0f0f0f0f0f0f0f) >> 3, 7);
  store<u64>(to, digits >> (8 * zeros));
  return to + 8 - <usize>zeros;
}

/** `digits` times 10 to the `exponent`. The text stays in registers: loading what was just stored in pieces stalls. */
// @inline
function writeDecimal(to: usize, digits: u64, exponent: i32): usize {
  let padded = select<u64>(10 * digits, digits, digits < LEAST_17_DIGITS);
  let power = <i32>(digits < LEAST_17_DIGITS) - exponent - 16;
  // Only a subnormal number is shorter still.
  for (; padded < LEAST_17_DIGITS; power++) padded *= 10;
  const leading = <u32>(padded / 100000000);
  const first = 48 + leading / 100000000;
  const rest = sixteenDigits(leading % 100000000, <u32>(padded - <u64>leading * 100000000));
  const count = <usize>(33 - clz(i8x16.bitmask(i8x16.ne(rest, i8x16.splat(48)))));
  if (power > 0 && power <= 6) {
    store<u64>(to, ZERO_POINT_ZEROS);
    store<u8>(to + power, first, 1);
    v128.store(to + power, rest, 2);
    return to + power + 1 + count;
  }
  store<u16>(to, first | 0x2e00);
  v128.store(to, rest, 2);
  const end = to + count + <usize>(count > 1);
  if (power == 0) return end;
  store<u16>(end, 0x2d65);
  return writeCount(end + 2, power);
}

/** Gives the address after the text. */
export function writeFraction(start: usize, value: f64): usize {
  if (!(abs(value) > 0)) {
    store<u32>(start, value == 0 ? 48 : NAN_LETTERS);
    return start + (value == 0 ? 1 : 3);
  }
  store<u8>(start, 45);
  const bits = reinterpret<u64>(abs(value));
  const biased = <i32>(bits >> 52);
  const fraction = bits & 0xfffffffffffff;
  const significand = biased ? fraction | 0x10000000000000 : fraction;
  const binary = max(biased, 1) - 1075;
  const closerBelow = fraction == 0 && biased > 1;
  const exponent = (binary * 1262611 - (closerBelow ? 524031 : 0)) >> 22;
  const shift = <u64>(binary + ((-exponent * 1741647) >> 19) + 1);
  const power = powers + <usize>-exponent * 16;

  // In quarters of the last digit: the value, and the ends of the range that rounds to it.
  const middle = scaled(power, (4 * significand) << shift);
  const lower = scaled(power, (4 * significand - 2 + <u64>closerBelow) << shift) + (significand & 1);
  const upper = scaled(power, (4 * significand + 2) << shift) - (significand & 1);
  const whole = middle >> 2;
  const tens = (whole / 10) * 10;
  const nearest = whole + <u64>((middle & 3) + (whole & 1) > 2);
  const nextFits = 4 * whole + 4 <= upper;
  const nextTenFits = 4 * tens + 40 <= upper;
  const longer = select<u64>(whole + <u64>nextFits, nearest, lower <= 4 * whole != nextFits);
  const digits = select<u64>(tens + 10 * <u64>nextTenFits, longer, whole >= 10 && lower <= 4 * tens != nextTenFits);
  return writeDecimal(start + <usize>(value < 0), digits, exponent);
}
