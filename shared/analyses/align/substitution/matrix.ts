// Substitution matrices: built in, read from a file, or made from a match score and a mismatch penalty.
import { InputError } from "../../../base/errors.ts";
import { formatBytes, KIB } from "../../../base/units.ts";
import { readWholeText } from "../../../formats/compression/whole-file.ts";
import type { Molecule } from "../../../formats/sequences/molecule.ts";
import { excerpt } from "../../../formats/text.ts";
import type { ObjectStore } from "../../../storage/stores.ts";
import { fileName } from "../../../storage/uri.ts";
import { MATRICES, MATRIX_LETTERS } from "./matrices.ts";
import { MAX_MAGNITUDE } from "./scoring.ts";

export interface Matrix {
  name: string;
  molecule: Molecule;
  letters: string;
  /** By the query's letter, then the reference's. */
  rows: number[][];
}

/** The bases that each IUPAC code stands for. */
const BASES: Record<string, string> = Object.fromEntries(
  "A:A C:C G:G T:T R:AG Y:CT S:CG W:AT K:GT M:AC B:CGT D:AGT H:ACT V:ACG N:ACGT".split(" ").map((s) => s.split(":")),
);
const AMINO_ACIDS = "ACDEFGHIKLMNOPQRSTUVWY";
const MATRIX_BYTES = 256 * KIB;

function tabulate(letters: string, score: (a: number, b: number) => number): number[][] {
  return Array.from(letters, (_, a) => Array.from(letters, (_, b) => score(a, b)));
}

/** An ambiguous letter neither gains nor loses against one that it could be. */
export function matchMatrix(molecule: Molecule, match: number, mismatch: number): Matrix {
  const meanings = molecule === "dna" ? BASES : { X: AMINO_ACIDS, B: "DN", Z: "EQ", J: "IL" };
  const letters = (molecule === "dna" ? "" : AMINO_ACIDS) + Object.keys(meanings).join("");
  const sets = Array.from(letters, (letter) => [...((meanings as Record<string, string>)[letter] ?? letter)]);
  const rows = tabulate(letters, (a, b) => {
    if (a === b && sets[a].length === 1) return match;
    return sets[a].some((letter) => sets[b].includes(letter)) ? 0 : -mismatch;
  });
  return { name: `match ${match}, mismatch ${mismatch}`, molecule, letters, rows };
}

/** True for anything that is spelled like a built-in matrix. A file of such a name is written ./BLOSUM62. */
export function isMatrixName(text: string): boolean {
  return /^(blosum|pam)\d+$/i.test(text);
}

export function builtInMatrix(text: string): Matrix {
  const name = text.toUpperCase();
  const triangle = MATRICES[name]?.join(" ").split(" ");
  if (!triangle) {
    throw new InputError(
      `--matrix ${text} is not built in. Choose from ${Object.keys(MATRICES).join(", ")}, or name a file, as in ./${text}.`,
    );
  }
  const rows = tabulate(MATRIX_LETTERS, (a, b) => {
    const code = triangle[Math.max(a, b)].charCodeAt(Math.min(a, b));
    return code < 97 ? code - 65 : 97 - code;
  });
  return { name, molecule: "protein", letters: MATRIX_LETTERS, rows };
}

const LAYOUT = "A matrix has a line of letters, and then for each letter a line with that letter and its scores.";

/** NCBI's layout, in which # begins a comment. Cells may also be separated and quoted as a spreadsheet does it. */
export function parseMatrix(uri: string, text: string): Matrix {
  const [header, ...lines] = text
    .split(/\r\n|\r|\n/)
    .map((line, i) => ({
      number: i + 1,
      cells:
        line
          .replace(/#.*/, "")
          .replaceAll("\u2212", "-")
          .toUpperCase()
          .match(/[^\s,;"]+/g) ?? [],
    }))
    .filter(({ cells }) => cells.length > 0);
  const fault = (line: number, cause: string): InputError =>
    new InputError(`${uri}, line ${line}: ${cause}. ${LAYOUT}`);
  if (!header) throw new InputError(`${uri} is empty. ${LAYOUT}`);
  const odd = header.cells.find((cell, i, all) => !/^[A-Z*]$/.test(cell) || all.indexOf(cell) < i);
  if (odd) throw fault(header.number, `${excerpt(odd)} is ${/^[A-Z*]$/.test(odd) ? "there twice" : "not a letter"}`);
  const letters = header.cells.join("");

  const rows: number[][] = [];
  for (const { number, cells } of lines) {
    const [letter = "", ...scores] = cells;
    const index = letter.length === 1 ? letters.indexOf(letter) : -1;
    if (index < 0) throw fault(number, `${excerpt(letter)} is not among the letters of line ${header.number}`);
    if (rows[index]) throw fault(number, `${letter} has a row already`);
    if (scores.length !== letters.length) throw fault(number, `${scores.length} scores for ${letters.length} letters`);
    const bad = scores.find((cell) => !/^[+-]?\d+(\.0*)?$/.test(cell) || Math.abs(Number(cell)) > MAX_MAGNITUDE);
    if (bad) throw fault(number, `${excerpt(bad)} is not a whole number from -${MAX_MAGNITUDE} to ${MAX_MAGNITUDE}`);
    rows[index] = scores.map(Number);
  }
  const missing = [...letters].find((_, i) => !rows[i]);
  if (missing) throw fault(header.number, `${missing} has no row`);
  if (!rows.flat().some((score) => score > 0))
    throw new InputError(`${uri} has no score above 0, so nothing could align. Is it a table of distances?`);
  if (!rows.flat().some((score) => score < 0))
    throw new InputError(
      `${uri} has no score below 0, so any two sequences would align. Give mismatches a minus sign.`,
    );
  return { name: fileName(uri), molecule: /[EFIJLOPQZ]/.test(letters) ? "protein" : "dna", letters, rows };
}

export async function loadMatrix(objects: ObjectStore, nameOrPath: string): Promise<Matrix> {
  if (isMatrixName(nameOrPath)) return builtInMatrix(nameOrPath);
  const file = await objects.stat(nameOrPath).catch((error) => {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${error.message} --matrix takes a file, or one of ${Object.keys(MATRICES).join(", ")}.`);
  });
  const fault = (uri: string): InputError =>
    new InputError(`${uri} is larger than ${formatBytes(MATRIX_BYTES)}, so it is no matrix. ${LAYOUT}`);
  return parseMatrix(file.uri, await readWholeText(objects, file, { bytes: MATRIX_BYTES, fault }));
}
