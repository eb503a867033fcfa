import { readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { gunzipSync } from "node:zlib";
import { mutated } from "../../shared/analyses/align/demo.ts";
import type { JobInput } from "../../shared/analyses/jobs.ts";
import { Random } from "../../shared/base/random.ts";
import { requireAll, workload } from "../harness.ts";

const E_COLI = "/usr/share/doc/ragout/examples/E.Coli/references/MG1655-K12.fasta.gz";
const PROTEINS = "/usr/share/doc/mmseqs2/example-data";
/** The mean length of a sequence in RefSeq. */
const RECORD_LETTERS = 2160;
const READ_LETTERS = 150;

function inflated(path: string, debianPackage: string): string {
  requireAll({ [path]: `the Debian package ${debianPackage}` });
  return gunzipSync(readFileSync(path)).toString("latin1");
}

function genome(): string {
  return inflated(E_COLI, "ragout-examples").replace(/^>.*|\s/g, "");
}

function fasta(prefix: string, sequences: string[]): string {
  return sequences.map((letters, i) => `>${prefix}${i + 1}\n${letters.replace(/.{1,80}/g, "$&\n")}`).join("");
}

/** Reads from the forward strand of E. coli K-12, with 2% errors. */
export function reads(count: number): Promise<string> {
  return workload(`align-reads-${count}.fasta`, (path) => {
    const [random, letters] = [new Random(1), genome()];
    const sequences = Array.from({ length: count }, () => {
      const start = random.below(letters.length - 2 * READ_LETTERS);
      return mutated(random, letters.slice(start, start + 2 * READ_LETTERS), 0.02).slice(0, READ_LETTERS);
    });
    writeFileSync(path, fasta("read", sequences));
  });
}

/** E. coli K-12 cut into records. Each further copy differs from it in 10% of its letters. */
export function records(copies: number): Promise<string> {
  return workload(`align-records-${copies}.fasta`, (path) => {
    const random = new Random(2);
    const pieces = genome().match(new RegExp(`.{1,${RECORD_LETTERS}}`, "g")) as string[];
    const all = Array.from({ length: copies }, (_, i) => pieces.map((each) => (i ? mutated(random, each, 0.1) : each)));
    writeFileSync(path, fasta("record", all.flat()));
  });
}

export function chromosome(): Promise<string> {
  return workload("align-chromosome.fasta", (path) => writeFileSync(path, fasta("chromosome", [genome()])));
}

/** 3 kb from the middle of E. coli K-12, with 5% of the letters changed. */
export function gene(): Promise<string> {
  return workload("align-gene.fasta", (path) =>
    writeFileSync(path, fasta("gene", [mutated(new Random(4), genome().slice(2_000_000, 2_003_000), 0.05)])),
  );
}

/** The records of a FASTA file, each with its letters in a random order. */
export function shuffled(source: string): Promise<string> {
  return workload(`shuffled-${basename(source)}`, (path) => {
    const random = new Random(5);
    const sequences = readFileSync(source, "latin1").split(/^>.*/m).slice(1);
    const mixed = sequences.map((text) => {
      const keyed = Array.from(text.replace(/\s/g, ""), (letter) => ({ letter, key: random.uniform() }));
      return keyed.sort((a, b) => a.key - b.key).reduce((letters, { letter }) => letters + letter, "");
    });
    writeFileSync(path, fasta("shuffled", mixed));
  });
}

export function proteinQueries(count: number): Promise<string> {
  return workload(`align-proteins-${count}.fasta`, (path) => {
    const queries = inflated(`${PROTEINS}/QUERY.fasta.gz`, "mmseqs2-examples").split(/^(?=>)/m);
    writeFileSync(path, queries.slice(0, count).join(""));
  });
}

export function proteins(copies: number): Promise<string> {
  return workload(`align-database-${copies}.fasta`, (path) => {
    const text = inflated(`${PROTEINS}/DB.fasta.gz`, "mmseqs2-examples");
    writeFileSync(path, Array.from({ length: copies }, (_, i) => (i ? text.replace(/^>/gm, `>${i}_`) : text)).join(""));
  });
}

/** The first megabase of E. coli K-12, and 100 kb from its middle with 5% of the letters changed. */
export async function hugePair(): Promise<{ query: string; reference: string }> {
  return {
    query: await workload("align-100kb.fasta", (path) => {
      const copy = mutated(new Random(3), genome().slice(450_000, 551_000), 0.05).slice(0, 100_000);
      writeFileSync(path, fasta("query", [copy]));
    }),
    reference: await workload("align-1mb.fasta", (path) => writeFileSync(path, fasta("ref", [genome().slice(0, 1e6)]))),
  };
}

export async function costJobs(): Promise<JobInput[]> {
  const queries = await reads(30);
  const references = [await records(1), await records(10)];
  return references.map((path) => ({ version: 1, analysis: "align", queries, references: [path] }));
}
