// Sequencing reads of a screen, for the demo and the benchmark.
import type { Random } from "../../base/random.ts";

/** The end of the U6 promoter and the start of the scaffold, as in lentiGuide. */
const BEFORE_GUIDE = "ATATATCTTGTGGAAAGGACGAAACACCG";
const AFTER_GUIDE = "GTTTTAGAGCTAGAAATAGCAAGTTAAAATAAGGCTAGTCCGTTATCAACTTGAAAAAGTGGCACCGAGTCGGTGC";

const READ_LENGTH = 50;
const OFFSETS = 6;
/** The share of reads with at most 0, 1, 2 and 3 edits. The rest are random. */
const EDIT_SHARES = [0.75, 0.91, 0.95, 0.97];

/** Half of all edits are substitutions, and the rest are N, insertions and deletions alike. */
function damage(guide: string, random: Random): string {
  const at = random.below(guide.length);
  const kind = random.below(6);
  const other = "ACGT".replace(guide[at], "")[random.below(3)];
  const replacement = kind < 3 ? other : ["N", random.sequence(1) + guide[at], ""][kind - 3];
  return guide.slice(0, at) + replacement + guide.slice(at + 1);
}

export function simulateRead(guide: string, random: Random): string {
  const chance = random.uniform();
  const edits = EDIT_SHARES.findIndex((share) => chance < share);
  if (edits < 0) return random.sequence(READ_LENGTH);
  let damaged = guide;
  for (let edit = 0; edit < edits; edit++) damaged = damage(damaged, random);
  return (BEFORE_GUIDE.slice(BEFORE_GUIDE.length - random.below(OFFSETS)) + damaged + AFTER_GUIDE).slice(
    0,
    READ_LENGTH,
  );
}

/** FASTQ text in pieces, with each guide drawn in proportion to its abundance. */
export function* simulateFastq(
  guides: string[],
  abundances: number[],
  reads: number,
  random: Random,
): Generator<string> {
  const total = abundances.reduce((sum, abundance) => sum + abundance, 0);
  // Each guide fills a share of this urn, so that one draw is one look-up.
  const urn = abundances.flatMap((abundance, guide) =>
    Array<number>(Math.round((100 * guides.length * abundance) / total)).fill(guide),
  );
  const qualities = Array.from({ length: 4096 }, () => random.sequence(READ_LENGTH, "FFFFFFFFFFFF::,"));
  let piece = "";
  for (let read = 0; read < reads; read++) {
    const sequence = simulateRead(guides[urn[random.below(urn.length)]], random);
    const title = `SIM:1:FC1:1:${1101 + (read >> 17)}:${1000 + random.below(30_000)}:${1000 + ((read >> 2) & 32_767)}`;
    piece += `@${title}\n${sequence}\n+\n${qualities[random.below(qualities.length)]}\n`;
    if (read % 8192 === 8191) {
      yield piece;
      piece = "";
    }
  }
  yield piece;
}
