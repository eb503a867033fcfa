// Tells DNA from protein by its letters.
import { InputError } from "../../base/errors.ts";
import { KIB } from "../../base/units.ts";
import { excerpt } from "../text.ts";
import type { Format } from "./boundaries.ts";

export type Molecule = "dna" | "protein";

export const MOLECULE_NAMES = { dna: "DNA", protein: "protein" } as const;
export const ALPHABET_CURE = "If that is a wrong guess, set --alphabet.";

const [AMBIGUITY_CODE, BASE, AMINO_ACID, LETTER_I, UNKNOWN] = [0, 1, 2, 3, 4];
/** A third of a protein's letters are none of IUPAC's codes for bases. N and X can be either molecule's unknown. */
const KINDS = new Uint8Array(256).fill(UNKNOWN);
for (const [letters, kind] of [
  ["RYSWKMBDHV", AMBIGUITY_CODE],
  ["ACGTU", BASE],
  ["EFJLOPQZ", AMINO_ACID],
  ["I", LETTER_I],
] as const) {
  for (const byte of Buffer.from(letters + letters.toLowerCase())) KINDS[byte] = kind;
}

const LETTERS_PER_RECORD = 64;
const SURE_LETTERS = 20;
const JUDGED_BYTES = 8 * KIB;

/** Counts of letters by kind, over the starts of any number of records. */
export class Composition {
  readonly #counts = [0, 0, 0, 0, 0];

  add(letters: Uint8Array, most = LETTERS_PER_RECORD): this {
    for (let i = 0, seen = 0; i < letters.length && seen < most; i++) {
      this.#counts[KINDS[letters[i]]]++;
      if (KINDS[letters[i]] !== UNKNOWN) seen++;
    }
    return this;
  }

  get telling(): number {
    const counts = this.#counts;
    return counts[AMBIGUITY_CODE] + counts[BASE] + counts[AMINO_ACID] + counts[LETTER_I];
  }

  /** Undefined if the letters could be either, as those of a degenerate primer could. */
  get molecule(): Molecule | undefined {
    const [counts, { telling }] = [this.#counts, this];
    // Among bases, I is a primer's inosine.
    const isoleucines = counts[BASE] > 0.7 * telling ? 0 : counts[LETTER_I];
    if (counts[AMINO_ACID] + isoleucines > 0.05 * telling) return "protein";
    return counts[BASE] > 0.9 * telling ? "dna" : undefined;
  }
}

export function moleculeOf(letters: Uint8Array): Molecule | undefined {
  return new Composition().add(letters, letters.length).molecule;
}

/** Judges by the first text of a file, which `sniffSequences` gives, without parsing it. */
export function moleculeOfHead(head: Buffer, format: Format): Molecule | undefined {
  const text = head.toString("latin1").replace(/^[ \t]*[>#;].*/gm, "");
  const sequences = {
    fasta: () => text,
    // Where reads are wrapped, only the first can be told from qualities at a glance.
    fastq: () =>
      Array.from(text.matchAll(/^@.*\r?\n(\w+)[ \t\r]*\n\+/gm), ([, read]) => read).join("") ||
      (/^@.*\s+(.*)/m.exec(text)?.[1] ?? ""),
    // The first of several lines may be a heading.
    lines: () => text.trim().replace(/^.*\r?\n/, ""),
  };
  const composition = new Composition().add(Buffer.from(sequences[format](), "latin1"), JUDGED_BYTES);
  // A short peptide can be spelled with the letters of DNA.
  return composition.molecule === "dna" && composition.telling < SURE_LETTERS ? undefined : composition.molecule;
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
