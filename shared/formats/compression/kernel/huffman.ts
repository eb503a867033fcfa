// The Huffman codes of a deflate block (RFC 1951, section 3.2). An entry describes a symbol:
//   bits 0-5 its bits, with the extra ones   8-11 its bits without   12-14 flags   16-31 its least value

export const IS_MATCH: u32 = 1 << 12;
export const ENDS_BLOCK: u32 = 1 << 13;
/** In a table, the code is longer than the table's index. From `decodeSlowly`, there is no such code. */
export const IS_UNKNOWN: u32 = 1 << 14;

export const LITERALS = 0;
export const DISTANCES = 1;
export const CODE_LENGTHS = 2;
export const LITERAL_BITS = 11;
export const DISTANCE_BITS = 10;

/** A code is a table of entries, the number of codes of each length, and the entries in order of their codes. */
const COUNTS_AT: usize = 4 << 11;
const SORTED_AT: usize = COUNTS_AT + 16 * 4;
export const LITERAL_CODE: usize = memory.data(9600, 64);
export const DISTANCE_CODE: usize = memory.data(9600, 64);
const PLACES: usize = memory.data(17 * 4, 4);

/** Without the length of its code. */
function entryOf(alphabet: i32, symbol: u32): u32 {
  if (alphabet == DISTANCES) {
    if (symbol < 4) return (symbol + 1) << 16;
    const extra = (symbol >> 1) - 1;
    return symbol > 29 ? IS_UNKNOWN : ((1 + ((2 + (symbol & 1)) << extra)) << 16) | extra;
  }
  if (symbol < 256) return symbol << 16;
  if (symbol == 256) return ENDS_BLOCK;
  if (symbol >= 285) return symbol == 285 ? (258 << 16) | IS_MATCH : IS_UNKNOWN;
  const rank = symbol - 257;
  const extra = rank < 8 ? 0 : (rank >> 2) - 1;
  return ((3 + (rank < 8 ? rank : (4 + (rank & 3)) << extra)) << 16) | IS_MATCH | extra;
}

function reversed(code: u32, length: u32): u32 {
  let bits: u32 = 0;
  for (let i: u32 = 0; i < length; i++) bits |= ((code >> i) & 1) << (length - 1 - i);
  return bits;
}

/** Builds a code from a length for each symbol. False if there are more codes than the lengths have room for. */
export function buildCode(code: usize, alphabet: i32, lengths: usize, symbols: u32): bool {
  const counts = code + COUNTS_AT;
  memory.fill(counts, 0, 16 * 4);
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const count = counts + <usize>load<u8>(lengths + symbol) * 4;
    store<u32>(count, load<u32>(count) + 1);
  }
  let room = 1;
  for (let length: usize = 1, place = code + SORTED_AT; length < 16; length++) {
    room = 2 * room - load<i32>(counts + length * 4);
    if (room < 0) return false;
    store<usize>(PLACES + length * 4, place);
    place += load<usize>(counts + length * 4) * 4;
  }
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const length: u32 = load<u8>(lengths + symbol);
    if (length == 0) continue;
    const place = load<usize>(PLACES + length * 4);
    store<u32>(place, entryOf(alphabet, symbol) + length * 0x101);
    store<usize>(PLACES + length * 4, place + 4);
  }

  // The table doubles for each length, since a code's entry repeats under every value of the bits after it.
  const bits: u32 = alphabet == LITERALS ? LITERAL_BITS : DISTANCE_BITS;
  store<u32>(code, IS_UNKNOWN);
  for (let length: u32 = 1, next: u32 = 0, sorted = code + SORTED_AT; length <= bits; length++, next <<= 1) {
    memory.copy(code + (2 << length), code, 2 << length);
    for (let left = load<u32>(counts + length * 4); left > 0; left--, sorted += 4)
      store<u32>(code + reversed(next++, length) * 4, load<u32>(sorted));
  }
  return true;
}

/** The entry for the code at the start of `bits`, found a bit at a time. */
export function decodeSlowly(code: usize, bits: u32): u32 {
  let value: u32 = 0;
  let place = code + SORTED_AT;
  for (let length: u32 = 1; length < 16; length++) {
    const count = load<u32>(code + COUNTS_AT + length * 4);
    value = 2 * value + ((bits >> (length - 1)) & 1);
    if (value < count) return load<u32>(place + value * 4);
    value -= count;
    place += count * 4;
  }
  return IS_UNKNOWN;
}
