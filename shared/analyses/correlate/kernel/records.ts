// Reads lines of the form gene,r2,patient,value, and stops at the first that is written in any other way.
// A record is 16 bytes: its value, then the numbers of its gene's name and its patient's name.
import { CR, LF, QUOTE, readNumber, startsName, stopAt } from "./numbers";

/** Bit k stands for the reference rk. */
export let referencesSeen: i32 = 0;

/** A hash table of the names' numbers, which count from 1. */
let slots: usize = 0;
let slotMask: u32 = 0;
/** By number: a name's address and length. */
let names: usize = 0;
let nameCount: u32 = 0;

/** `slotCount` is a power of two. The table holds 4 bytes for each slot, and the list 8 for each name. */
export function setNameTable(table: usize, slotCount: u32, list: usize): void {
  memory.fill(table, 0, <usize>slotCount * 4);
  slots = table;
  slotMask = slotCount - 1;
  names = list;
  nameCount = 0;
  referencesSeen = 0;
}

/** The delimiter after a name, or 0 if the line ends first or has a quotation mark. */
// @inline
function nameEnd(start: usize, delimiter: u8): usize {
  let at = start;
  for (let byte = load<u8>(at); byte != delimiter; byte = load<u8>(++at)) {
    if (byte == LF || byte == QUOTE) return 0;
  }
  return at;
}

function numberOf(start: usize, length: usize): u32 {
  let hash: u32 = 2166136261;
  for (let i: usize = 0; i < length; i++) hash = (hash ^ load<u8>(start + i)) * 16777619;
  let slot = hash ^ (hash >> 15);
  while (true) {
    slot = (slot + 1) & slotMask;
    const known = load<u32>(slots + <usize>slot * 4);
    if (!known) {
      store<u32>(slots + <usize>slot * 4, ++nameCount);
      store<u32>(names + <usize>nameCount * 8, <u32>start);
      store<u32>(names + <usize>nameCount * 8, <u32>length, 4);
      return nameCount;
    }
    const name = names + <usize>known * 8;
    if (load<u32>(name, 4) == <u32>length && memory.compare(load<u32>(name), start, length) == 0) return known;
  }
}

/** Stores up to `most` records whose references are among the bits of `wanted`, and says how many. */
export function parseRecords(
  start: usize,
  end: usize,
  delimiter: u8,
  decimal: u8,
  wanted: i32,
  records: usize,
  most: i32,
): i32 {
  let line = start;
  let count = 0;
  while (line < end && count < most && startsName(line, delimiter)) {
    const geneEnd = nameEnd(line, delimiter);
    if (!geneEnd || (load<u8>(geneEnd, 1) | 32) != 114 || load<u8>(geneEnd, 3) != delimiter) break;
    const reference = <u32>load<u8>(geneEnd, 2) - 48;
    const patient = geneEnd + 4;
    if (reference - 1 > 3 || !startsName(patient, delimiter)) break;
    const patientEnd = nameEnd(patient, delimiter);
    if (!patientEnd) break;
    const record = records + <usize>count * 16;
    let at = readNumber(patientEnd + 1, decimal, record);
    if (!at) break;
    if (load<u8>(at) == CR) at++;
    if (load<u8>(at) != LF) break;
    referencesSeen |= 1 << reference;
    if ((wanted >> reference) & 1) {
      store<u32>(record, numberOf(line, geneEnd - line), 8);
      store<u32>(record, numberOf(patient, patientEnd - patient), 12);
      count++;
    }
    line = at + 1;
  }
  stopAt(line);
  return count;
}
