// Primers, whose IUPAC codes match the bases that they stand for.
import { InputError } from "../../../base/errors.ts";
import { formatCount } from "../../../base/units.ts";
import { excerpt } from "../../../formats/text.ts";
import type { Records } from "../packing/packer.ts";

/** In the order of the kernel's codes. */
const BASES = "ACTG";
/** I is inosine, which pairs with any base. */
const MEANINGS = "A:A C:C G:G T:T U:T R:AG Y:CT S:CG W:AT K:GT M:AC B:CGT D:AGT H:ACT V:ACG N:ACGT I:ACGT";

const CODES = new Uint8Array(256);
for (const [letter, , ...bases] of MEANINGS.split(" ")) {
  const code = bases.reduce((bits, base) => bits | (1 << BASES.indexOf(base)), 0);
  for (const byte of Buffer.from(letter + letter.toLowerCase())) CODES[byte] = code;
}

const MOST_LETTERS = { primer: 1000, all: 10_000_000 };
const CURE = "With --primers, give the primers with -a and the sequences to search with -b.";

/** Stops the reading of a genome that was given as primers. */
export function checkPrimerLetters(uri: string, { length, names }: Records): void {
  if (length - names.length <= MOST_LETTERS.all) return;
  throw new InputError(`${uri} has more than ${formatCount(MOST_LETTERS.all)} letters, the limit for primers. ${CURE}`);
}

/** Gives the length of the longest. */
export function checkPrimers(uri: string, { names, text }: Records): number {
  const primers = text.split("\n").slice(1);
  for (const [i, primer] of primers.entries()) {
    const subject = `${uri}: the primer ${excerpt(names[i])}`;
    if (primer.length === 0) throw new InputError(`${subject} has no letters. Give it some, or remove it.`);
    if (primer.length > MOST_LETTERS.primer)
      throw new InputError(`${subject} has more than ${formatCount(MOST_LETTERS.primer)} letters, the limit. ${CURE}`);
    const foreign = [...primer].find((letter) => CODES[letter.charCodeAt(0)] === 0);
    if (foreign)
      throw new InputError(`${subject} has "${foreign}", which is no IUPAC code for a base. Write N for any base.`);
  }
  return primers.reduce((most, { length }) => Math.max(most, length), 0);
}

/** For each position of the primers' axis, a bit for each base that matches there. */
export function primerCodes({ text }: Records): Uint8Array {
  return Uint8Array.from(Buffer.from(text, "latin1"), (byte) => CODES[byte]);
}
