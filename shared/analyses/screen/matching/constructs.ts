// A construct is the guides that a row of the library has together. A sample's two barcodes are one too.
import { distanceOf, guideOf, RECOMBINED, UNMATCHED } from "./outcome.ts";
import { type PackedGuides, packGuides } from "./packed-guides.ts";

/** Distinct constructs. Where they have one part, each has the number of its guide. */
export interface Constructs {
  count: number;
  /** For each part, the distinct guides that stand there. */
  parts: PackedGuides[];
  /** With several parts, each construct's guide in each, or UNMATCHED where it has none. */
  members: Int32Array;
}

const GOLDEN_RATIO = 0x9e3779b1;

function mix(hash: number, guide: number): number {
  return Math.imul((hash >>> 15) ^ (hash + guide), GOLDEN_RATIO);
}

/** Turns each read's construct, or -1, into its outcome. Without one, an unmatched guide outranks an ambiguous one. */
function withFates(constructs: Int32Array, byPart: Int32Array[]): Int32Array {
  const failures = new Int32Array(constructs.length).fill(RECOMBINED);
  // A bit for each distance that a matched guide has.
  const distances = new Int32Array(constructs.length).fill(1);
  for (const column of byPart) {
    for (let read = 0; read < column.length; read++) {
      const guide = guideOf(column[read]);
      if (guide < 0) failures[read] = Math.max(failures[read], guide);
      if (guide !== UNMATCHED) distances[read] |= 1 << distanceOf(column[read]);
    }
  }
  for (let read = 0; read < constructs.length; read++) {
    const isMissing = constructs[read] >> 31;
    const outcome = 4 * (constructs[read] & (failures[read] | ~isMissing)) + 31 - Math.clz32(distances[read]);
    constructs[read] = guideOf(outcome) === UNMATCHED ? UNMATCHED : outcome;
  }
  return constructs;
}

/** `columns` have each distinct construct's guide in each part, or "" where it has none. */
export function packConstructs(columns: string[][]): Constructs {
  const { length: count } = columns[0];
  if (columns.length === 1) return { count, parts: [packGuides(columns[0])], members: new Int32Array(0) };
  const members = new Int32Array(count * columns.length);
  const parts = columns.map((guides, part) => {
    const numbers = new Map<string, number>();
    guides.forEach((guide, construct) => {
      const number = guide === "" ? UNMATCHED : (numbers.get(guide) ?? numbers.size);
      if (number === numbers.size) numbers.set(guide, number);
      members[construct * columns.length + part] = number;
    });
    return packGuides([...numbers.keys()]);
  });
  return { count, parts, members };
}

/** Finds constructs by the guides that they have in some of their parts. */
export class ConstructTable {
  /** A hash table. A slot is a construct's number, or -1, and then its guides. */
  readonly #slots: Int32Array;
  readonly #shift: number;
  /** Each construct's guides in the parts that are looked at. */
  readonly #guidesOf: (construct: number) => Int32Array;
  readonly #count: number;

  constructor({ count, parts, members }: Constructs, shown: number[]) {
    const guides = new Int32Array(shown.length);
    this.#guidesOf = (construct) => {
      for (let i = 0; i < shown.length; i++) guides[i] = members[construct * parts.length + shown[i]];
      return guides;
    };
    this.#count = count;
    this.#shift = Math.clz32(3 * count);
    this.#slots = new Int32Array((shown.length + 1) << (32 - this.#shift)).fill(-1);
    for (let construct = 0; construct < count; construct++) {
      const slot = this.#slotOf(this.#guidesOf(construct));
      if (this.#slots[slot] < 0) this.#slots[slot] = construct;
      this.#slots.set(guides, slot + 1);
    }
  }

  /** The first construct with these guides, or -1. */
  find(guides: Int32Array): number {
    return this.#slots[this.#slotOf(guides)];
  }

  /** One outcome for each read, from its outcome in each part. Its distance is that of its worst guide. */
  assemble(byPart: Int32Array[]): Int32Array {
    const { length: reads } = byPart[0];
    const [slots, shift, width] = [this.#slots, this.#shift, byPart.length + 1];
    const [homes, outcomes, misses] = [new Int32Array(reads), new Int32Array(reads), new Int32Array(reads)];
    // Nearly every read is settled by its first slot. No loop branches on a load, so the cache misses overlap.
    for (const column of byPart)
      for (let read = 0; read < reads; read++) homes[read] = mix(homes[read], guideOf(column[read]));
    for (let read = 0; read < reads; read++) {
      homes[read] = width * (homes[read] >>> shift);
      outcomes[read] = slots[homes[read]];
    }
    for (const [part, column] of byPart.entries())
      for (let read = 0; read < reads; read++) misses[read] |= slots[homes[read] + 1 + part] ^ guideOf(column[read]);
    const guides = new Int32Array(byPart.length);
    for (let read = 0; read < reads; read++) {
      if (misses[read] === 0 || outcomes[read] < 0) continue;
      for (let part = 0; part < guides.length; part++) guides[part] = guideOf(byPart[part][read]);
      outcomes[read] = this.find(guides);
    }
    return withFates(outcomes, byPart);
  }

  /**
   * The constructs whose reads could be counted for another, each with that other. Either both have the same guides
   * here, or the other lacks some, as a damaged read seems to. One with no guide at all is its own other.
   */
  lookalikes(): [construct: number, other: number][] {
    const lacking = (guides: Int32Array): number =>
      guides.reduce((bits, guide, i) => (guide === UNMATCHED ? bits | (1 << i) : bits), 0);
    const patterns = new Set([0]);
    for (let construct = 0; construct < this.#count; construct++) patterns.add(lacking(this.#guidesOf(construct)));
    const found: [number, number][] = [];
    for (let construct = 0; construct < this.#count; construct++) {
      for (const pattern of patterns) {
        const guides = this.#guidesOf(construct);
        const isBlank = lacking(guides) === (1 << guides.length) - 1;
        for (let i = 0; i < guides.length; i++) if (pattern & (1 << i)) guides[i] = UNMATCHED;
        const other = this.find(guides);
        if (other < 0 || (other === construct && !isBlank)) continue;
        found.push([construct, other]);
        break;
      }
    }
    return found;
  }

  /** Where these guides are, or would go. */
  #slotOf(guides: Int32Array): number {
    const slots = this.#slots;
    const width = guides.length + 1;
    let hash = 0;
    for (let i = 0; i < guides.length; i++) hash = mix(hash, guides[i]);
    for (let slot = width * (hash >>> this.#shift); ; slot = slot + width < slots.length ? slot + width : 0) {
      let same = 0;
      while (same < guides.length && slots[slot + 1 + same] === guides[same]) same++;
      if (same === guides.length || slots[slot] < 0) return slot;
    }
  }
}
