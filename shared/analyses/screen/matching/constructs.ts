// A construct is the guides that a row of the library has together. A sample's two barcodes are one too.
import { AMBIGUOUS, distanceOf, guideOf, RECOMBINED, UNMATCHED } from "./outcome.ts";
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

/** The constructs are distinct, and each is its guides joined by "+". */
export function packConstructs(constructs: string[]): Constructs {
  const { length: count } = constructs;
  if (!constructs[0].includes("+")) return { count, parts: [packGuides(constructs)], members: new Int32Array(0) };
  const numbers = constructs[0].split("+").map(() => new Map<string, number>());
  const members = new Int32Array(count * numbers.length);
  let at = 0;
  for (const construct of constructs) {
    for (const guide of construct.split("+")) {
      const known = numbers[at % numbers.length];
      members[at] = guide === "" ? UNMATCHED : (known.get(guide) ?? known.size);
      if (members[at++] === known.size) known.set(guide, known.size);
    }
  }
  return { count, parts: numbers.map((known) => packGuides([...known.keys()])), members };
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
    this.#shift = Math.clz32(2 * count);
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
    const outcomes = new Int32Array(byPart[0].length);
    const guides = new Int32Array(byPart.length);
    for (let read = 0; read < outcomes.length; read++) {
      let distance = 0;
      let failure = RECOMBINED;
      for (let part = 0; part < byPart.length; part++) {
        const outcome = byPart[part][read];
        guides[part] = guideOf(outcome);
        if (outcome < 0) failure = Math.max(failure, outcome === UNMATCHED ? UNMATCHED : AMBIGUOUS);
        if (outcome !== UNMATCHED) distance = Math.max(distance, distanceOf(outcome));
      }
      const construct = this.find(guides);
      if (construct >= 0) outcomes[read] = 4 * construct + distance;
      else outcomes[read] = failure === UNMATCHED ? UNMATCHED : 4 * failure + distance;
    }
    return outcomes;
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
    for (let i = 0; i < guides.length; i++) hash = Math.imul((hash >>> 15) ^ (hash + guides[i]), GOLDEN_RATIO);
    for (let slot = width * (hash >>> this.#shift); ; slot = slot + width < slots.length ? slot + width : 0) {
      let same = 0;
      while (same < guides.length && slots[slot + 1 + same] === guides[same]) same++;
      if (same === guides.length || slots[slot] < 0) return slot;
    }
  }
}
