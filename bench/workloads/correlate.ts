// Expression matrices and biomarker records for the correlate benchmarks.
import { closeSync, mkdirSync, openSync, readFileSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import type { JobInput } from "../../shared/analyses/jobs.ts";
import { Random } from "../../shared/base/random.ts";
import { requireAll, shell, WORK, workload } from "../harness.ts";

const MODULES = 200;
/** The share of genes that follow a module. */
const MODULE_SHARE = 0.2;

/** The ALL leukaemia matrix, 12,625 probes by 128 patients, as R writes it. */
export function allMatrix(): Promise<string> {
  return workload("all.tsv", (path) => {
    requireAll({ Rscript: "the Debian package r-bioc-all" });
    const write = `write.table(Biobase::exprs(ALL), "${path}", sep = "\\t", quote = FALSE, col.names = NA)`;
    shell(`Rscript -e 'data(ALL, package = "ALL"); ${write}' 2>&1`);
  });
}

export async function allMatrixWithGaps(): Promise<string> {
  const whole = await allMatrix();
  return workload("all-gaps.tsv", (path) => {
    const random = new Random(1);
    const [header, ...lines] = readFileSync(whole, "utf8").split("\n");
    const gapped = lines.map((line) => line.replace(/\t[^\t]+/g, (cell) => (random.uniform() < 0.05 ? "\tNA" : cell)));
    writeFileSync(path, [header, ...gapped].join("\n"));
  });
}

function* simulateGenes(genes: number, patients: number): Generator<{ name: string; values: string[] }> {
  const random = new Random(genes + patients);
  const noise = Float64Array.from({ length: 1 << 20 }, () => random.normal());
  const modules = Array.from({ length: MODULES }, () => Array.from({ length: patients }, () => random.normal()));
  for (let gene = 0; gene < genes; gene++) {
    const weight = random.uniform() < MODULE_SHARE ? 3 * random.uniform() : 0;
    const level = 6 + 4 * random.uniform();
    const value = (activity: number): string =>
      (level + (weight * activity + noise[random.below(noise.length)]) / 3).toFixed(3);
    yield { name: `G${gene + 1}`, values: modules[random.below(MODULES)].map(value) };
  }
}

export function simulatedMatrix(genes: number, patients: number): Promise<string> {
  return workload(`expression-${genes}x${patients}.tsv`, (path) => {
    const file = openSync(path, "w");
    writeSync(file, `gene\t${Array.from({ length: patients }, (_, k) => `P${k + 1}`).join("\t")}\n`);
    for (const { name, values } of simulateGenes(genes, patients)) writeSync(file, `${name}\t${values.join("\t")}\n`);
    closeSync(file);
  });
}

/** The same values as a folder tree, with a file for each gene. */
export function simulatedRecords(genes: number, patients: number): Promise<string> {
  return workload(`biomarkers-${genes}x${patients}`, (path) => {
    for (const { name, values } of simulateGenes(genes, patients)) {
      const folder = join(path, name.slice(0, 3));
      mkdirSync(folder, { recursive: true });
      writeFileSync(join(folder, `${name}.txt`), values.map((value, k) => `${name},r2,P${k + 1},${value}\n`).join(""));
    }
  });
}

export async function costJobs(): Promise<JobInput[]> {
  const inputs = [await simulatedMatrix(11_000, 500), await simulatedMatrix(40_000, 1_000)];
  const output = join(WORK, "out/correlate-cost");
  return inputs.map((input) => ({ version: 1, analysis: "correlate", inputs: [input], minAbsR: 0.7, output }));
}

/** A small matrix with 2 GiB of `unit` before or among its rows, or nothing but those, in gzip. */
export function flood(name: string, unit: string, place: "before" | "among" | "alone"): Promise<string> {
  return workload(`flood-${name}-${place}.tsv.gz`, (path) => {
    const members = new Array(128).fill(gzipSync(Buffer.alloc(2 ** 24, unit)));
    const rows = Array.from(simulateGenes(200, 9), ({ name, values }) => `${name}\t${values.join("\t")}\n`);
    const lines = [`gene\t${Array.from({ length: 9 }, (_, k) => `P${k + 1}`).join("\t")}\n`, ...rows];
    const at = place === "among" ? 100 : 0;
    const [head, tail] = [lines.slice(0, at), place === "alone" ? [] : lines.slice(at)].map((some) =>
      gzipSync(some.join("")),
    );
    writeFileSync(path, Buffer.concat([...(at > 0 ? [head] : []), ...members, tail]));
  });
}
