// Reads lines with a gene, a patient, a value and perhaps a reference, and stops at the first that is not plain.
// A record is 16 bytes: its value, then the numbers of its gene's name and its patient's name.
import {
  isPlainName,
  mayBeComment,
  NAME,
  nextLine,
  PATIENT,
  REFERENCE,
  readText,
  stopAt,
  textEnd,
  textStart,
  VALUE,
} from "./cells";
import { readNumber } from "./numbers";

/** Bit k stands for the reference rk, and bit 0 for none. */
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

// @inline
function hasName(number: u32, start: usize, length: usize): bool {
  const name = names + <usize>number * 8;
  if (load<u32>(name, 4) != <u32>length) return false;
  const known = <usize>load<u32>(name);
  let at: usize = 0;
  for (; at + 8 <= length; at += 8) if (load<u64>(known + at) != load<u64>(start + at)) return false;
  const rest = ((<u64>1) << (8 * (length - at))) - 1;
  return ((load<u64>(known + at) ^ load<u64>(start + at)) & rest) == 0;
}

/** Lines usually keep their gene and go through the patients in order, so a guess spares the hashing. */
function numberOf(start: usize, length: usize, guess: u32): u32 {
  if (guess - 1 < nameCount && hasName(guess, start, length)) return guess;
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
    if (hasName(known, start, length)) return known;
  }
}

/** The text of a record's names, and its reference. A name that is not plain starts at 0. */
let gene: usize = 0;
let geneEnd: usize = 0;
let patient: usize = 0;
let patientEnd: usize = 0;
let reference: u32 = 0;

/** Reads a cell that is not the value, and gives the address after it, or 0. */
// @inline
function readField(start: usize, delimiter: u8, role: u8): usize {
  const at = readText(start, delimiter);
  if (role == NAME) {
    gene = isPlainName() ? textStart : 0;
    geneEnd = textEnd;
  } else if (role == PATIENT) {
    patient = isPlainName() ? textStart : 0;
    patientEnd = textEnd;
  } else if (role == REFERENCE) {
    reference = <u32>load<u8>(textStart, 1) - 48;
    if (textEnd - textStart != 2 || (load<u8>(textStart) | 32) != 114 || reference - 1 > 3) return 0;
  }
  return at;
}

/** Gives the start of the next line, or 0. */
function readRecord(line: usize, delimiter: u8, decimal: u8, roles: usize, width: usize, value: usize): usize {
  let at = line;
  for (let cell: usize = 0; ; at++) {
    const role = load<u8>(roles + cell);
    at = role == VALUE ? readNumber(at, decimal, value) : readField(at, delimiter, role);
    if (!at) return 0;
    if (++cell == width) break;
    if (load<u8>(at) != delimiter) return 0;
  }
  return gene && patient ? nextLine(at) : 0;
}

/** Stores up to `most` records whose references are among the bits of `wanted`, and says how many. */
export function parseRecords(
  start: usize,
  end: usize,
  delimiter: u8,
  decimal: u8,
  roles: usize,
  width: usize,
  wanted: i32,
  records: usize,
  most: i32,
): i32 {
  let line = start;
  let count = 0;
  let geneNumber: u32 = 0;
  let patientNumber: u32 = 0;
  reference = 0;
  while (line < end && count < most && !mayBeComment(line)) {
    const record = records + <usize>count * 16;
    const next = readRecord(line, delimiter, decimal, roles, width, record);
    if (!next) break;
    referencesSeen |= 1 << reference;
    if ((wanted >> reference) & 1) {
      geneNumber = numberOf(gene, geneEnd - gene, geneNumber);
      patientNumber = numberOf(patient, patientEnd - patient, patientNumber + 1);
      store<u32>(record, geneNumber, 8);
      store<u32>(record, patientNumber, 12);
      count++;
    }
    line = next;
  }
  stopAt(line);
  return count;
}
