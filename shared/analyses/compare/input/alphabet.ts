// Tells DNA from protein.
import { InputError } from "../../../base/errors.ts";
import type { Format } from "../../../formats/sequences/boundaries.ts";

const JUDGED_BYTES = 8192;
/** The letters that are no IUPAC code for a base are about a third of a protein. */
const FOREIGN = /[efijlopqz]/gi;
const PROTEIN_SHARE = 0.1;
/** A protein this long is all but sure to hold one of them. */
const TELLING_LETTERS = 100;

export function looksLikeProtein(letters: string): boolean {
  return (letters.match(FOREIGN)?.length ?? 0) > PROTEIN_SHARE * letters.length;
}

function firstLetters(head: Buffer, format: Format): string {
  const text = head.toString("latin1", 0, JUDGED_BYTES).replace(/^\s*[>#;].*/gm, "");
  const sequences = {
    fasta: text,
    fastq: /^@.*\s+(.*)/m.exec(text)?.[1] ?? "",
    // The first of several lines may be a heading.
    lines: text.trim().replace(/^.*\r?\n/, ""),
  };
  return sequences[format].replace(/[^a-z]+/gi, "");
}

/** Judges by the start of each file, and refuses protein against DNA. */
export function areProtein(files: { uri: string; format: Format; head: Buffer }[]): boolean {
  const judged = files.map(({ uri, format, head }) => ({ uri, letters: firstLetters(head, format) }));
  const protein = judged.find(({ letters }) => looksLikeProtein(letters));
  const dna = judged.find(({ letters }) => letters.length >= TELLING_LETTERS && !letters.match(FOREIGN));
  if (protein && dna) {
    throw new InputError(
      `${protein.uri} looks like protein, and ${dna.uri} like DNA. Compare like with like, or set --alphabet.`,
    );
  }
  return protein !== undefined;
}
