// Smith-Waterman as the textbook has it, and the results that follow from it.
import { builtInMatrix } from "../../shared/analyses/align/substitution/matrix.ts";

const MEANINGS = {
  U: "T",
  R: "AG",
  Y: "CT",
  S: "CG",
  W: "AT",
  K: "GT",
  M: "AC",
  B: "CGT",
  D: "AGT",
  H: "ACT",
  V: "ACG",
};
const basesOf = (letter) => (letter === "N" ? "ACGT" : (MEANINGS[letter] ?? letter));

function tabulated(pair) {
  const known = new Array(128 * 128).fill(null);
  return (a, b) => {
    known[a.charCodeAt(0) * 128 + b.charCodeAt(0)] ??= pair(a.toUpperCase(), b.toUpperCase());
    return known[a.charCodeAt(0) * 128 + b.charCodeAt(0)];
  };
}

export function dnaScheme({ match = 2, mismatch = 3, gapOpen = 5, gapExtend = 2, strand = "both" } = {}) {
  const pair = tabulated((a, b) => {
    if (![...basesOf(a)].some((base) => basesOf(b).includes(base))) return -mismatch;
    return basesOf(a).length + basesOf(b).length === 2 ? match : 0;
  });
  return { pair, open: gapOpen, extend: gapExtend, strands: strand === "both" ? 2 : 1 };
}

export function proteinScheme({ matrix = "BLOSUM62", gapOpen = 11, gapExtend = 1 } = {}) {
  const { letters, rows } = builtInMatrix(matrix);
  const index = (letter) => letters.indexOf(letters.includes(letter) ? letter : "X");
  return { pair: tabulated((a, b) => rows[index(a)][index(b)]), open: gapOpen, extend: gapExtend, strands: 1 };
}

export function reversed(letters) {
  const complement = (letter) => "TGCAAYRSWMKVHDBN"["ACGTURYSWKMBDHVN".indexOf(letter)];
  return [...letters.toUpperCase()].reverse().map(complement).join("");
}

/** The best score over the strands, and every cell that has it, by column, strand and row. */
export function peakOf({ pair, open, extend, strands }, query, reference) {
  let peak = { score: 0, cells: [] as { column: number; strand: number; row: number }[] };
  const byLetter = {};
  const scoresOf = (letter) => {
    byLetter[letter] ??= Int32Array.from([...reference].map((other) => pair(letter, other)));
    return byLetter[letter];
  };
  for (let strand = 0; strand < strands; strand++) {
    const rows = strand ? reversed(query) : query;
    const h = new Int32Array(reference.length);
    const down = new Int32Array(reference.length);
    for (let row = 0; row < rows.length; row++) {
      const scores = scoresOf(rows[row]);
      for (let column = 0, diagonal = 0, left = 0, across = 0; column < reference.length; column++) {
        across = Math.max(across - extend, left - open);
        down[column] = Math.max(down[column] - extend, h[column] - open);
        left = Math.max(0, diagonal + scores[column], across, down[column]);
        diagonal = h[column];
        h[column] = left;
        if (left > peak.score) peak = { score: left, cells: [] };
        if (left === peak.score && left > 0) peak.cells.push({ column, strand, row });
      }
    }
  }
  peak.cells.sort((a, b) => a.column - b.column || a.strand - b.strand || a.row - b.row);
  return peak;
}

/** The score of a CIGAR that must cover both sequences exactly. */
export function rescore({ pair, open, extend }, query, reference, cigar) {
  let [i, j, score] = [0, 0, 0];
  for (const [, digits, step] of cigar.matchAll(/(\d+)([MID])/g)) {
    const count = Number(digits);
    if (step === "M") for (let k = 0; k < count; k++) score += pair(query[i + k], reference[j + k]);
    else score -= open + (count - 1) * extend;
    if (step !== "D") i += count;
    if (step !== "I") j += count;
  }
  return i === query.length && j === reference.length ? score : Number.NaN;
}

/** Rescores a row of hits.tsv. */
export function rescoreHit(scheme, hit, query, reference) {
  const part = query.slice(hit.query_start - 1, Number(hit.query_end));
  const target = reference.slice(hit.ref_start - 1, Number(hit.ref_end));
  return rescore(scheme, hit.strand === "+" ? part : reversed(part), target, hit.cigar);
}

export function fasta(sequences) {
  return Object.entries(sequences)
    .map(([name, letters]) => `>${name && `${name} a description`}\n${letters.replace(/.{1,70}/g, "$&\n")}`)
    .join("");
}
