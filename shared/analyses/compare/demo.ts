import { Random } from "../../base/random.ts";
import { reverseComplement } from "../../formats/sequences/dna.ts";
import type { Demo } from "../../pipeline/demo.ts";

const SUBSTITUTION_RATE = 0.02;

function fasta(records: Record<string, string>): string {
  return Object.entries(records)
    .map(([name, letters]) => `>${name}\n${letters.replace(/.{1,70}/g, "$&\n")}`)
    .join("");
}

export function demo(): Demo {
  const random = new Random(6);
  const [left, inverted, lost, moved, right] = [5000, 4000, 1500, 3000, 5000].map((length) => random.sequence(length));
  const transposon = random.sequence(500);
  const plasmid = random.sequence(2000);
  const mutate = (letters: string): string =>
    letters.replace(/./g, (base) =>
      random.uniform() < SUBSTITUTION_RATE ? random.sequence(1, "ACGT".replace(base, "")) : base,
    );
  const flipped = reverseComplement(Buffer.from(inverted)).toString();
  return {
    story:
      "A small genome and a descendant in which 2% of the bases differ. Bases 5,501 to 9,500 of the chromosome were " +
      "inverted, the next 1,500 were lost, and the 3,000 after those moved to the end. The transposon at 5,001 has " +
      "a second copy in the plasmid.",
    files: {
      "ancestor.fa": fasta({ chromosome: left + transposon + inverted + lost + moved + right, plasmid }),
      "descendant.fa": fasta({
        chromosome: mutate(left + transposon + flipped + right + moved),
        plasmid: mutate(plasmid.slice(0, 1000) + transposon + plasmid.slice(1000)),
      }),
    },
    fields: { a: "ancestor.fa", b: "descendant.fa" },
  };
}
