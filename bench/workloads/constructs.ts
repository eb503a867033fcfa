// A dual-guide screen of 96 barcoded samples, in three files.
import { closeSync, openSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { simulateRead } from "../../shared/analyses/screen/simulate-reads.ts";
import { Random } from "../../shared/base/random.ts";
import { reverseComplement } from "../../shared/formats/sequences/dna.ts";
import { WORK, workload } from "../harness.ts";

const ROWS = 100_000;
const SAMPLES = 96;
const BARCODE_BASES = 8;
const RECOMBINED_SHARE = 0.2;
const MISREAD_BARCODE_SHARE = 0.05;
const READS_PER_WRITE = 10_000;

/** Any two differ in at least three bases, as in commercial sets. */
function barcodeSet(random: Random): string[] {
  const barcodes: string[] = [];
  while (barcodes.length < SAMPLES) {
    const next = random.sequence(BARCODE_BASES);
    if (barcodes.every((other) => [...other].filter((base, i) => base !== next[i]).length >= 3)) barcodes.push(next);
  }
  return barcodes;
}

function writeFragments(paths: string[], rows: string[][], barcodes: string[], fragments: number): void {
  const random = new Random(8);
  const files = paths.map((path) => openSync(path, "w"));
  const anyRow = (): string[] => rows[random.below(rows.length)];
  for (let first = 0; first < fragments; first += READS_PER_WRITE) {
    const texts = ["", "", ""];
    for (let read = first; read < first + READS_PER_WRITE; read++) {
      const row = anyRow();
      const second = simulateRead((random.uniform() < RECOMBINED_SHARE ? anyRow() : row)[1], random);
      const barcode = [...barcodes[random.below(SAMPLES)]];
      if (random.uniform() < MISREAD_BARCODE_SHARE) barcode[random.below(BARCODE_BASES)] = "N";
      const title = `SIM:1:FC1:1:${1101 + (read >> 17)}:${1000 + random.below(30_000)}:${1000 + ((read >> 2) & 32_767)}`;
      [simulateRead(row[0], random), reverseComplement(Buffer.from(second)).toString(), barcode.join("")].forEach(
        (bases, i) => {
          texts[i] += `@${title}\n${bases}\n+\n${"F".repeat(bases.length)}\n`;
        },
      );
    }
    for (const [i, file] of files.entries()) writeSync(file, texts[i]);
  }
  for (const file of files) closeSync(file);
}

/** No guide stands in two rows, which makes the indexes as large as they can be. `pooled` takes all reads as one sample. */
export async function dualScreen(millions: number): Promise<{ library: string; pooled: string; barcoded: string }> {
  const random = new Random(7);
  const rows = Array.from({ length: ROWS }, () => [random.sequence(20), random.sequence(20)]);
  const barcodes = barcodeSet(random);
  const [read1, read2, index1] = ["R1", "R2", "I1"].map((read) => `screen-dual-${millions}M-${read}.fastq`);
  await workload(read1, (path) => {
    const mates = [read2, index1].map((name) => join(WORK, name));
    writeFragments([path, ...mates], rows, barcodes, millions * 1e6);
  });
  const table = (name: string, lines: string[]): Promise<string> =>
    workload(name, (path) => writeFileSync(path, `${lines.join("\n")}\n`));
  return {
    library: await table("screen-dual.csv", [
      "id,gene,guide1,guide2",
      ...rows.map((row, i) => `p${i},gene${i >> 2},${row}`),
    ]),
    pooled: await table(`screen-dual-${millions}M-pooled.csv`, ["sample,read1,read2", `all,${read1},${read2}`]),
    barcoded: await table(`screen-dual-${millions}M-barcoded.csv`, [
      "sample,read1,read2,index1,barcode",
      ...barcodes.map((barcode, i) => `s${i + 1},${read1},${read2},${index1},${barcode}`),
    ]),
  };
}
