import { existsSync, readFileSync } from "node:fs";
import { expect } from "vitest";
import { mutated } from "../../shared/analyses/align/demo.ts";
import { Random } from "../../shared/base/random.ts";
import { fanseq, readRows, scratch } from "../support/command.ts";
import { fasta, reversed } from "./reference.ts";

export const folder = scratch();
let runs = 0;

/** Sequences are given by name, or as the path of a file. */
export async function align(queries, references, ...flags) {
  const prefix = folder.path(`run${runs++}`);
  const fileOf = (input, name) =>
    typeof input === "string" ? input : folder.write(`${runs}/${name}.fa`, fasta(input));
  const files = [references].flat().map(fileOf);
  const { code, stderr } = await fanseq(["align", "-q", fileOf(queries, "q"), "-r", ...files, "-o", prefix, ...flags]);
  expect(code, stderr).toBe(0);
  const text = (suffix) => (existsSync(prefix + suffix) ? readFileSync(prefix + suffix, "utf8") : undefined);
  return {
    prefix,
    hits: readRows(`${prefix}.hits.tsv`),
    ranking: readRows(`${prefix}.references.tsv`),
    listing: text(".alignments.txt"),
    record: JSON.parse(text(".run.json")),
    tables: [".hits.tsv", ".references.tsv", ".alignments.txt", ".sam"].map(text),
  };
}

export function named(prefix, count, make) {
  return Object.fromEntries(Array.from({ length: count }, (_, i) => [`${prefix}${i}`, make(i)]));
}

export function awkwardDna() {
  const random = new Random(7);
  const references = named("ref", 30, () => random.sequence(20 + random.below(500)));
  const source = random.sequence(400);
  Object.assign(references, {
    source: source + source.slice(0, 150).toLowerCase(),
    empty: "",
    twin: source + source.slice(0, 150),
    tiny: "ACG",
    ambiguous: source.replace(/AC/g, "RN"),
  });
  const queries = named("read", 50, (i) => {
    const start = random.below(300);
    const read = mutated(random, source.slice(start, start + 20 + random.below(200)), 0.06);
    return i % 2 ? reversed(read) : read;
  });
  Object.assign(queries, {
    blank: "",
    unknown: "N".repeat(40),
    long: random.sequence(400) + source + random.sequence(300),
    palindrome: "GAATTC",
    rna: source.slice(10, 70).replaceAll("T", "u"),
    own: references.ref3,
    one: "A",
  });
  return { queries, references };
}
