// Tells DNA from protein by its letters.
import { InputError } from "../../../base/errors.ts";
import { excerpt } from "../../../formats/text.ts";
import type { Molecule } from "../substitution/scoring.ts";

export const MOLECULE_NAMES = { dna: "DNA", protein: "protein" } as const;
export const ALPHABET_CURE = "If that is a wrong guess, set --alphabet.";

const [OTHER, BASE, AMINO_ACID, UNKNOWN] = [0, 1, 2, 3];
/** A third of a protein's letters are none of IUPAC's codes for bases. N and X can be either molecule's unknown. */
const KINDS = new Uint8Array(256).fill(UNKNOWN);
for (const [letters, kind] of [
  ["RYSWKMBDHV", OTHER],
  ["ACGTU", BASE],
  ["EFIJLOPQZ", AMINO_ACID],
] as const) {
  for (const byte of Buffer.from(letters + letters.toLowerCase())) KINDS[byte] = kind;
}

const LETTERS_PER_RECORD = 64;
const SURE_LETTERS = 20;

/** Counts of letters by kind, over the starts of any number of records. */
export class Composition {
  readonly #counts = [0, 0, 0, 0];

  add(letters: Uint8Array): this {
    for (let i = 0, seen = 0; i < letters.length && seen < LETTERS_PER_RECORD; i++) {
      this.#counts[KINDS[letters[i]]]++;
      if (KINDS[letters[i]] !== UNKNOWN) seen++;
    }
    return this;
  }

  get telling(): number {
    return this.#counts[OTHER] + this.#counts[BASE] + this.#counts[AMINO_ACID];
  }

  /** Undefined if the letters could be either, as those of a degenerate primer could. */
  get molecule(): Molecule | undefined {
    if (this.#counts[AMINO_ACID] > 0.05 * this.telling) return "protein";
    return this.#counts[BASE] > 0.9 * this.telling ? "dna" : undefined;
  }
}

export function isSurelyProtein(letters: Uint8Array): boolean {
  const composition = new Composition().add(letters);
  return composition.telling >= SURE_LETTERS && composition.molecule === "protein";
}

export function proteinAmongDna(uri: string, name: string): InputError {
  return new InputError(
    `${uri}: the record ${excerpt(name)} is protein, and this is a search of DNA. Remove it. ${ALPHABET_CURE}`,
  );
}

/** The molecule that is asked for, or that the inputs agree on, or else the fallback. */
export function chooseMolecule(
  asked: Molecule | "auto",
  inputs: { uri: string; molecule?: Molecule }[],
  fallback: Molecule = "dna",
): Molecule {
  if (asked !== "auto") return asked;
  const [dna, protein] = ["dna", "protein"].map((kind) => inputs.find(({ molecule }) => molecule === kind));
  if (dna && protein) {
    throw new InputError(
      `${protein.uri} is protein and ${dna.uri} is DNA, which cannot be aligned with each other. ` +
        `Translate the DNA first, as with seqkit translate. ${ALPHABET_CURE}`,
    );
  }
  return (dna ?? protein)?.molecule ?? fallback;
}
