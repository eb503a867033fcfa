import { mutated } from "../../shared/analyses/align/demo.ts";
import { analysis } from "../../shared/analyses/align/index.ts";
import * as work from "../../shared/analyses/align/work.ts";
import { Random } from "../../shared/base/random.ts";
import { checkJob } from "../../shared/pipeline/job.ts";
import { runInProcess } from "../support/in-process.ts";
import { fasta, reversed } from "./reference.ts";

export const AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY";
export const TABLES = [".hits.tsv", ".references.tsv", ".alignments.txt", ".sam"];

function rowsOf(text) {
  const [header, ...rows] = text
    .replace(/\n$/, "")
    .split("\n")
    .map((line) => line.split("\t"));
  return rows.map((row) => Object.fromEntries(header.map((name, i) => [name, row[i]])));
}

/** Runs a job on files in memory. */
export async function alignFiles(files, fields, capacity = {}) {
  const job = checkJob(analysis.schema, { version: 1, analysis: "align", ...fields });
  const result = await runInProcess(analysis, work, job, files, capacity);
  const tables = TABLES.map((suffix) => result.files[suffix]?.toString());
  return { ...result, tables, hits: rowsOf(tables[0]), ranking: rowsOf(tables[1]), listing: tables[2] };
}

/** Each side is a file or a list of them, and a file is its content or its sequences by name. */
export function align(queries, references, fields = {}, capacity = {}) {
  const files = {};
  const store = (side, prefix) =>
    [side].flat().map((file, i) => {
      files[prefix + i] = file.constructor === Object ? fasta(file) : file;
      return prefix + i;
    });
  return alignFiles(files, { queries: store(queries, "q"), references: store(references, "r"), ...fields }, capacity);
}

export function listed(listing) {
  const entry =
    /^> (\S+) on (\S+),.*\nscore (\d+), strand (.), query (\d+)-(\d+), reference (\d+)-(\d+),.*CIGAR (\S+)/gm;
  const fields = ["query", "reference", "score", "strand", "query_start", "query_end", "ref_start", "ref_end", "cigar"];
  return [...listing.matchAll(entry)].map((found) => Object.fromEntries(fields.map((name, i) => [name, found[i + 1]])));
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
  const queries = named("read", 40, (i) => {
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
