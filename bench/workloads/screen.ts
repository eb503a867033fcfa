import { createWriteStream, readFileSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { gunzipSync } from "node:zlib";
import type { JobInput } from "../../index.ts";
import { simulateFastq } from "../../shared/analyses/screen/simulate-reads.ts";
import { Random } from "../../shared/base/random.ts";
import { DATA, shell, workload } from "../harness.ts";

export const BRIE = join(DATA, "libraries/brie.tsv.gz");

/** A control and a treatment sample of Brie, with guide abundances that vary as in a real pool. */
export async function samples(millions: number): Promise<string[]> {
  const rows = gunzipSync(readFileSync(BRIE)).toString().trim().split("\n").slice(1);
  const guides = rows.map((row) => row.split("\t")[2].trim());
  const pool = new Random(1);
  const abundances = guides.map(() => Math.exp(0.6 * pool.normal()));
  const paths: string[] = [];
  for (const [seed, name] of ["control", "treatment"].entries()) {
    const reads = simulateFastq(guides, abundances, millions * 1e6, new Random(2 + seed));
    paths.push(await workload(`screen-${name}-${millions}M.fastq`, (path) => pipeline(reads, createWriteStream(path))));
  }
  return paths;
}

export async function compressed(paths: string[], program: "gzip" | "bgzip"): Promise<string[]> {
  const copies: string[] = [];
  for (const plain of paths) {
    const name = `${plain.split("/").at(-1)}.${program === "gzip" ? "gz" : "bgz"}`;
    copies.push(await workload(name, (path) => shell(`${program} -c "${plain}" > "${path}"`)));
  }
  return copies;
}

export async function costJobs(): Promise<JobInput[]> {
  const [control, treatment] = await samples(10);
  const lanes = (path: string, count: number): string[][] => [Array<string>(count).fill(path)];
  return [1, 10].map((count) => ({
    version: 1,
    analysis: "screen",
    guides: BRIE,
    unsorted: lanes(control, count),
    sorted: lanes(treatment, count),
  }));
}
