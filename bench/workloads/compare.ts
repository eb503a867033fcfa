// Genomes and pairs for the benchmarks of compare.
import { appendFileSync, writeFileSync } from "node:fs";
import type { JobInput } from "../../shared/analyses/jobs.ts";
import { Random } from "../../shared/base/random.ts";
import { reverseComplement } from "../../shared/formats/sequences/dna.ts";
import { workload } from "../harness.ts";

const BASES = Buffer.from("ACGT");
const LINE = 70;
/** The descendant is made of stretches this long, of which some are inverted. */
const STRETCH = 200_000;
const MEAN_LETTERS_PER_CHANGE = 500;

function writeFasta(path: string, name: string, letters: Buffer, flag = "w"): void {
  const text = Buffer.alloc(letters.length + Math.ceil(letters.length / LINE), "\n");
  for (let at = 0; at < letters.length; at += LINE) letters.copy(text, at + at / LINE, at, at + LINE);
  writeFileSync(path, `>${name}\n`, { flag });
  appendFileSync(path, text);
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

const CHROMOSOME = 100_000_000;
/** Every word of four bases, as the bytes of a u32. */
const QUADS = Uint32Array.from({ length: 256 }, (_, bits) =>
  Buffer.from([0, 2, 4, 6].map((shift) => BASES[(bits >> shift) & 3])).readUInt32LE(),
);

function randomBases(random: Random, length: number): Buffer {
  const quads = new Uint32Array(Math.ceil(length / 4));
  for (let i = 0, bits = 0; i < quads.length; i++, bits >>>= 8) {
    if (i % 4 === 0) bits = random.below(2 ** 32);
    quads[i] = QUADS[bits & 255];
  }
  return Buffer.from(quads.buffer, 0, length);
}

/** Changes each base to another with this chance, where it lies. */
function substitute(random: Random, letters: Buffer, rate: number): Buffer {
  const gap = (): number => Math.floor(Math.log(1 - random.uniform()) / Math.log(1 - rate));
  const others = Buffer.from("ACTGACT");
  for (let at = gap(); at < letters.length; at += 1 + gap())
    if (letters[at] !== 78) letters[at] = others[((letters[at] >> 1) & 3) + 1 + random.below(3)];
  return letters;
}

/** A tenth becomes copies of one 300-base element that differ from it by 5 to 15%. Then come tandem arrays, and N. */
function addRepeats(random: Random, letters: Buffer): void {
  const element = randomBases(new Random(0), 300);
  for (let at = 0; at + 3000 <= letters.length; at += 3000) {
    const copy = substitute(random, Buffer.from(element), 0.05 + 0.1 * random.uniform());
    (random.below(2) ? copy : reverseComplement(copy)).copy(letters, at + random.below(2700));
  }
  const lay = (unit: Buffer | string, length: number): Buffer => {
    const at = random.below(letters.length - length);
    return letters.subarray(at, at + length).fill(unit);
  };
  substitute(random, lay(randomBases(random, 171), 1_000_000), 0.02);
  lay(randomBases(random, 2000), 200_000);
  lay(randomBases(random, 5), 20_000);
  lay("A", 5000);
  for (const length of [1_000_000, 50_000, 100]) lay("N", length);
}

/** Two genomes of 100 Mb chromosomes that differ at 4% of their bases. */
export async function largeGenomes(chromosomes: number, repeats = false): Promise<{ a: string; b: string }> {
  const genome = (side: string): Promise<string> =>
    workload(`compare-${chromosomes}x100Mb${repeats ? "-repeats" : ""}-${side}.fa`, (path) => {
      for (let number = 1; number <= chromosomes; number++) {
        const random = new Random(number);
        const letters = randomBases(random, CHROMOSOME);
        if (repeats) addRepeats(random, letters);
        if (side === "b") substitute(random, letters, 0.04);
        writeFasta(path, `chr${number}`, letters, number === 1 ? "w" : "a");
      }
    });
  return { a: await genome("a"), b: await genome("b") };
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
