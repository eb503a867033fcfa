import { Random } from "../../base/random.ts";
import type { Demo } from "../../pipeline/demo.ts";
import { simulateFastq } from "./simulate-reads.ts";

const GENES = 500;
const GUIDES_PER_GENE = 4;
const CONTROLS = 100;
const READS = 100_000;

/** The fold change of each planted gene. */
const PLANTED: Record<string, number> = {
  DROP1: 0.05,
  DROP2: 0.08,
  DROP3: 0.1,
  DROP4: 0.12,
  DROP5: 0.15,
  RISE1: 12,
  RISE2: 8,
  RISE3: 6,
};

export function demo(): Demo {
  const random = new Random(42);
  const planted = Object.keys(PLANTED);
  const names = Array.from({ length: GENES }, (_, i) => (i % 60 === 30 ? planted[(i - 30) / 60] : `GENE${i + 1}`));
  const genes = [
    ...names.flatMap((name) => Array<string>(GUIDES_PER_GENE).fill(name)),
    ...Array<string>(CONTROLS).fill("NonTargeting"),
  ];
  const guides = genes.map(() => random.sequence(20));
  const pool = genes.map(() => Math.exp(0.4 * random.normal()));
  const sample = (selected: boolean): string => {
    const abundances = pool.map(
      (abundance, row) => abundance * Math.exp(0.2 * random.normal()) * ((selected && PLANTED[genes[row]]) || 1),
    );
    return [...simulateFastq(guides, abundances, READS, random)].join("");
  };
  return {
    story: `A simulated screen of ${GENES} genes, in which a quarter of the reads are damaged or random. DROP1 to DROP5 are planted as depleted, and RISE1 to RISE3 as enriched. At 5% FDR another gene may be called by chance.`,
    files: {
      "library.csv": `id,sequence,gene\n${guides.map((guide, row) => `sg${row + 1},${guide},${genes[row]}\n`).join("")}`,
      "day0.fastq": sample(false),
      "day14_a.fastq": sample(true),
      "day14_b.fastq": sample(true),
    },
    fields: { guides: "library.csv", unsorted: ["day0.fastq"], sorted: ["day14_a.fastq", "day14_b.fastq"] },
  };
}
