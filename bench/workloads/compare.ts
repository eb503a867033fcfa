// Genomes and pairs for the benchmarks of compare.
import { writeFileSync } from "node:fs";
import type { JobInput } from "../../shared/analyses/jobs.ts";
import { Random } from "../../shared/base/random.ts";
import { reverseComplement } from "../../shared/formats/sequences/dna.ts";
import { workload } from "../harness.ts";

const BASES = Buffer.from("ACGT");
const LINE = 70;
/** The descendant is made of stretches this long, of which some are inverted. */
const STRETCH = 200_000;
const MEAN_LETTERS_PER_CHANGE = 500;

function writeFasta(path: string, name: string, letters: Buffer): void {
  const text = Buffer.alloc(letters.length + Math.ceil(letters.length / LINE), "\n");
  for (let at = 0; at < letters.length; at += LINE) letters.copy(text, at + at / LINE, at, at + LINE);
  writeFileSync(path, Buffer.concat([Buffer.from(`>${name}\n`), text]));
}

function ancestor(length: number): Buffer {
  return Buffer.from(new Random(length).sequence(length), "latin1");
}

function descendant(length: number): Buffer {
  const random = new Random(1);
  const letters = ancestor(length);
  for (let at = 0; at < length; at += 1 + random.below(2 * MEAN_LETTERS_PER_CHANGE))
    letters[at] = BASES[random.below(4)];
  for (let at = 0; at < length; at += STRETCH) {
    if (random.below(4) === 0) reverseComplement(letters.subarray(at, at + STRETCH)).copy(letters, at);
  }
  return letters;
}

/** A random genome, and a copy of it with substitutions and inversions. */
export async function genomes(length: number): Promise<{ a: string; b: string }> {
  return {
    a: await workload(`compare-ancestor-${length}.fa`, (path) => writeFasta(path, "ancestor", ancestor(length))),
    b: await workload(`compare-descendant-${length}.fa`, (path) => writeFasta(path, "descendant", descendant(length))),
  };
}

/** Twenty bases from the middle of the ancestor of that length. */
export function primer(length: number): Promise<string> {
  return workload(`compare-primer-${length}.fa`, (path) =>
    writeFasta(path, "primer", ancestor(length).subarray(length / 2, length / 2 + 20)),
  );
}

/** Pairs of 150 bases that share their middle third. */
export function shortPairs(count: number): Promise<string> {
  return workload(`compare-pairs-${count}.txt`, (path) => {
    const random = new Random(count);
    const around = (middle: string): string => random.sequence(50) + middle + random.sequence(50);
    const middles = Array.from({ length: count }, () => random.sequence(50));
    writeFileSync(path, middles.map((middle) => `${around(middle)}\t${around(middle)}\n`).join(""));
  });
}

/** One short word over and over, or many copies of it with random bases between them. */
export function repeats(word: string, copies: number, spacing = 0): Promise<string> {
  return workload(`compare-repeats-${word}-${copies}-${spacing}.fa`, (path) => {
    const random = new Random(copies);
    writeFasta(
      path,
      "repeats",
      Buffer.from(Array.from({ length: copies }, () => word + random.sequence(spacing)).join("")),
    );
  });
}

export async function costJobs(): Promise<JobInput[]> {
  const pairs = [await genomes(20_000_000), await genomes(160_000_000)];
  return pairs.map((files) => ({ version: 1, analysis: "compare", ...files }));
}
