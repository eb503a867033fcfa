// Guides that are found by the vector around them. This is the TypeScript side of ../kernel/anchors.ts.
import { FLANK_BASES } from "./layout.ts";
import { combineMates, distanceOf, guideOf, UNMATCHED } from "./outcome.ts";
import { lengthsOf, type PackedGuides } from "./packed-guides.ts";

export const ANCHOR_LENGTHS = { least: 10, most: 16 } as const;
export const EXCERPT_BYTES = 96;
export const EXCERPTS_PER_READ = 12;

/** How far from where an anchor puts it a guide may begin. */
const SLACK = 2;
const BASES_PER_EDIT = 4;

/** The offsets of a guide in an excerpt. The anchor after it leaves its start as uncertain as its length. */
export function excerptOffsets(guides: PackedGuides): number[] {
  const { shortest, longest } = lengthsOf(guides);
  return Array.from({ length: 2 * SLACK + 1 + longest - shortest }, (_, i) => FLANK_BASES + i);
}

/** The anchors as the kernel wants them. One that is empty matches nothing. */
export function packAnchors(anchors: [string, string], guides: PackedGuides): Int32Array {
  const bits = anchors.map((anchor) => anchor.padStart(ANCHOR_LENGTHS.most, anchor ? "*" : "-")).join("");
  const bitsOf = (base: string): number =>
    [...bits].reduce((word, letter, i) => (letter === base || letter === "*" ? word | (1 << i) : word), 0);
  const edits = anchors.map(({ length }) => Math.floor(length / BASES_PER_EDIT) - 1);
  const { shortest, longest } = lengthsOf(guides);
  return Int32Array.of(...[..."ACTG*"].map(bitsOf), ...edits, anchors[1].length, shortest, longest);
}

/** Gives each read the outcome of its excerpt with the fewest edits, in anchors and guide together. */
export class BestExcerpts {
  readonly outcomes: Int32Array;
  readonly #edits: Uint8Array;

  constructor(reads: number) {
    this.outcomes = new Int32Array(reads).fill(UNMATCHED);
    this.#edits = new Uint8Array(reads).fill(255);
  }

  /** An origin is the number of the excerpt's read, and the edits in its anchors. */
  add(outcomes: Int32Array, origins: Int32Array): void {
    outcomes.forEach((outcome, excerpt) => {
      const read = origins[2 * excerpt];
      const edits = origins[2 * excerpt + 1] + distanceOf(outcome);
      if (guideOf(outcome) === UNMATCHED || edits > this.#edits[read]) return;
      this.outcomes[read] = edits < this.#edits[read] ? outcome : combineMates(this.outcomes[read], outcome);
      this.#edits[read] = edits;
    });
  }
}
