// Builds small screens, and counts them in memory.
import { analysis, schema } from "../../shared/analyses/screen/index.ts";
import * as work from "../../shared/analyses/screen/work.ts";
import { checkJob } from "../../shared/pipeline/job.ts";
import { runInProcess } from "../support/in-process.ts";

export const U6 = "TTGTGGAAAGGACGAAACACCG";
export const MOUSE_U6 = "GTATCCCTTGGAGAACCACCTTGTTG";
export const SCAFFOLD = "GTTTTAGAGCTAGAAATAGCAAGTTAAAATAAGGCTAGTCCGTTATCAACTTGAAAAAG";

export function reverseComplement(sequence) {
  return Array.from(sequence, (base) => "TGCAN"["ACGTN".indexOf(base)])
    .reverse()
    .join("");
}

export function fastq(reads, titleOf = () => "") {
  return reads.map((read, i) => `@r${i}${titleOf(i)}\n${read}\n+\n${"I".repeat(read.length)}\n`).join("");
}

export function csv(rows) {
  return rows.map((row) => `${row}\n`).join("");
}

/** Substitutions, insertions and deletions alike. */
export function mutate(sequence, edits, random, alphabet = "ACGT") {
  let result = sequence;
  for (let i = 0; i < edits; i++) {
    const at = random.below(result.length + 1);
    const kind = random.below(3);
    result =
      result.slice(0, at) + (kind === 0 ? "" : random.sequence(1, alphabet)) + result.slice(kind === 1 ? at : at + 1);
  }
  return result;
}

const counting = {
  ...analysis,
  rounds: [...analysis.rounds.slice(0, -1), { name: "reduce", run() {}, publish: (gathered) => gathered }],
};

/**
 * Runs every round up to the gene test on `lib` and on `sheet` or `reads`. `counts` has each sample's count for each
 * row, and `sample` is the first sample's record.
 */
export async function count(files, fields = {}) {
  const source = files.sheet ? { sampleSheet: "sheet" } : { unsorted: ["reads"] };
  const job = checkJob(schema, { version: 1, analysis: "screen", guides: "lib", ...source, ...fields });
  const { rows, samples, ...rest } = await runInProcess(counting, work, job, files);
  const genes = rows.genes.split("\n");
  return {
    ...rest,
    ids: rows.ids.split("\n"),
    genes: Array.from(rows.geneOfRow, (gene) => genes[gene]),
    counts: samples.map(({ counts }) => Array.from(counts)),
    samples: samples.map(({ record }) => record),
    sample: samples[0].record,
  };
}
