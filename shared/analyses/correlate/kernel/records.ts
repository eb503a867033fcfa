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
  roles: usize,
  width: usize,
  wanted: i32,
  records: usize,
  most: i32,
): i32 {
  let line = start;
  let count = 0;
  while (line < end && count < most && !mayBeComment(line)) {
    const record = records + <usize>count * 16;
    let gene: usize = 0;
    let geneEnd: usize = 0;
    let patient: usize = 0;
    let patientEnd: usize = 0;
    let reference: u32 = 0;
    let at = line;
    for (let cell: usize = 0; at; cell++) {
      const role = load<u8>(roles + cell);
      at = role == VALUE ? readNumber(at, decimal, record) : readText(at, delimiter);
      if (!at) break;
      if (role == NAME) {
        gene = isPlainName() ? textStart : 0;
        geneEnd = textEnd;
      } else if (role == PATIENT) {
        patient = isPlainName() ? textStart : 0;
        patientEnd = textEnd;
      } else if (role == REFERENCE) {
        reference = <u32>load<u8>(textStart, 1) - 48;
        if (textEnd - textStart != 2 || (load<u8>(textStart) | 32) != 114 || reference - 1 > 3) at = 0;
      }
      if (!at || cell + 1 == width) break;
      at = load<u8>(at) == delimiter ? at + 1 : 0;
    }
    const next = at && gene && patient ? nextLine(at) : 0;
    if (!next) break;
    referencesSeen |= 1 << reference;
    if ((wanted >> reference) & 1) {
      store<u32>(record, numberOf(gene, geneEnd - gene), 8);
      store<u32>(record, numberOf(patient, patientEnd - patient), 12);
      count++;
    }
    line = next;
  }
  stopAt(line);
  return count;
}
