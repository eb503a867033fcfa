import { Random } from "../../base/random.ts";
import { reverseComplement } from "../../formats/sequences/dna.ts";
import type { Demo } from "../../pipeline/demo.ts";

const GENOMES = 40;
const READS = 80;
const READ_LENGTH = 100;

/** A copy in which this share of the letters is changed: one change in ten is a deletion, and one an insertion. */
export function mutated(random: Random, letters: string, rate: number, alphabet = "ACGT"): string {
  return Array.from(letters, (letter) => {
    if (random.uniform() >= rate) return letter;
    const kind = random.below(10);
    if (kind < 2) return kind === 0 ? "" : letter + random.sequence(1, alphabet);
    return random.sequence(1, alphabet.replace(letter, ""));
  }).join("");
}

export function demo(): Demo {
  const random = new Random(5);
  const genomes = Array.from({ length: GENOMES }, (_, i) => ({
    name: `virus_${i + 1}`,
    letters: random.sequence(1500 + random.below(1500)),
  }));
  const source = genomes[16].letters;
  genomes[4].letters = mutated(random, source, 0.08);
  genomes[29].letters = mutated(random, source, 0.2);
  const reads = Array.from({ length: READS }, (_, i) => {
    const start = random.below(source.length - READ_LENGTH);
    const copy = mutated(random, source.slice(start, start + READ_LENGTH), 0.02);
    const read = i % 10 === 9 ? random.sequence(READ_LENGTH) : copy;
    const letters = random.below(2) ? read : reverseComplement(Buffer.from(read)).toString();
    return `@read_${i + 1}\n${letters}\n+\n${"I".repeat(letters.length)}\n`;
  });
  return {
    story:
      `${READS} reads are searched against ${GENOMES} simulated viruses. Nine in ten come from virus_17, with 2% errors, ` +
      "and the rest are noise. virus_5 and virus_30 are its relatives, 8% and 20% apart, and should rank second and third.",
    files: {
      "reads.fastq": reads.join(""),
      "viruses.fasta": genomes.map(({ name, letters }) => `>${name}\n${letters}\n`).join(""),
    },
    fields: { queries: "reads.fastq", references: ["viruses.fasta"] },
  };
}
