// From the job's flags and the molecule of its inputs to a scoring scheme.
import { InputError } from "../../../base/errors.ts";
import { ALPHABET_CURE, MOLECULE_NAMES, type Molecule } from "../../../formats/sequences/molecule.ts";
import type { AlignJob } from "../job.ts";
import { builtInMatrix, type Matrix, matchMatrix } from "./matrix.ts";
import { MAX_CODES, type Scoring } from "./scoring.ts";

type Flags = Pick<AlignJob, "match" | "mismatch" | "gap" | "gapOpen" | "gapExtend" | "strand">;

const DEFAULTS = { match: 2, mismatch: 3, matrix: "BLOSUM62" };
const DEFAULT_GAPS = { dna: { open: 5, extend: 2 }, protein: { open: 11, extend: 1 } };

/** A letter that the matrix lacks counts as its unknown, N or X. T and U stand for each other in DNA. */
function codesOf({ letters, molecule }: Matrix): Uint8Array {
  const codes = new Uint8Array(256).fill(letters.length);
  for (const letter of "ABCDEFGHIJKLMNOPQRSTUVWXYZ*") {
    const standIns = molecule === "protein" ? "X" : "TU".includes(letter) ? "TUN" : "N";
    const known = [letter, ...(letter === "*" ? "" : standIns)].find((other) => letters.includes(other));
    if (known) for (const byte of Buffer.from(letter + letter.toLowerCase())) codes[byte] = letters.indexOf(known);
  }
  return codes;
}

/** `file` is the matrix that the job names, if it names one. */
export function chooseScoring(flags: Flags, molecule: Molecule, file?: Matrix): Scoring {
  const { match, mismatch, gap, strand } = flags;
  const matrix =
    file ??
    (molecule === "protein" && (match ?? mismatch) === undefined
      ? builtInMatrix(DEFAULTS.matrix)
      : matchMatrix(molecule, match ?? DEFAULTS.match, mismatch ?? DEFAULTS.mismatch));
  if (matrix.molecule !== molecule) {
    throw new InputError(
      `${matrix.name} is a matrix for ${MOLECULE_NAMES[matrix.molecule]}, and the sequences are ` +
        `${MOLECULE_NAMES[molecule]}. Leave out --matrix. ${ALPHABET_CURE}`,
    );
  }
  if (molecule === "protein" && strand === "both")
    throw new InputError("The sequences are protein, which has no reverse strand. Leave out --strand.");
  const open = gap ?? flags.gapOpen ?? DEFAULT_GAPS[molecule].open;
  const extend = gap ?? flags.gapExtend ?? DEFAULT_GAPS[molecule].extend;
  if (extend > open) {
    throw new InputError(
      `--gap-extend (${extend}) is more than --gap-open (${open}), so one gap would cost more than two that adjoin. ` +
        "A gap of k letters costs open + (k - 1) x extend. For BLAST's costs, add its extension to its opening.",
    );
  }

  const worst = Math.min(...matrix.rows.flat());
  const scores = new Int32Array(MAX_CODES * MAX_CODES).fill(worst);
  const gains = new Int32Array(MAX_CODES);
  matrix.rows.forEach((row, code) => {
    scores.set(row, code * MAX_CODES);
    gains[code] = Math.max(0, ...row);
  });
  const gaps = open === extend ? `gap ${open}` : `gap open ${open}, gap extend ${extend}`;
  return {
    molecule,
    description: `${matrix.name}, ${gaps}`,
    codes: codesOf(matrix),
    codeCount: matrix.letters.length + 1,
    scores,
    gains,
    open,
    extend,
    magnitude: Math.max(open, -worst, ...gains),
    strands: molecule === "dna" && strand !== "forward" ? 2 : 1,
  };
}
