// compare on genomes of a mammal's size. It needs 12 GB of disk, and the released version takes minutes.
import { FANSEQ, race, requireAll, shell, target } from "../harness.ts";
import { releasedFanseq } from "../released.ts";
import { largeGenomes } from "../workloads/compare.ts";

requireAll({ seqkit: "the Debian package seqkit" });

const compare = ({ a, b }: { a: string; b: string }, name: string, fanseq = FANSEQ): string =>
  `${fanseq} compare -a "${a}" -b "${b}" --min-length 100 --quiet -o genomes-out/${name}`;
const matchesOf = (name: string): number => Number(shell(`wc -l < genomes-out/${name}.matches.tsv`)) - 1;

const [tenth, whole] = [await largeGenomes(1), await largeGenomes(10)];
const plain = race(
  {
    "100 Mb": compare(tenth, "tenth"),
    "1 Gb": compare(whole, "whole"),
    "seqkit stats -j 2": `seqkit stats -j 2 "${whole.a}" "${whole.b}"`,
  },
  3,
);
const [released] = Object.values(race({ "1 Gb, as released": compare(whole, "released", await releasedFanseq()) }, 1));
shell("cmp genomes-out/whole.matches.tsv genomes-out/released.matches.tsv");
target("times as fast as released", released.seconds / plain["1 Gb"].seconds, { atLeast: 8 });
target("time over seqkit's", plain["1 Gb"].seconds / plain["seqkit stats -j 2"].seconds, { atMost: 15 });
target("peak MB", plain["1 Gb"].peakMb, { atMost: 2000 });
target("time at ten times the length", plain["1 Gb"].seconds / plain["100 Mb"].seconds, { atMost: 13 });

const repeats = race(
  {
    "100 Mb with repeats": compare(await largeGenomes(1, true), "tenth"),
    "1 Gb with repeats": compare(await largeGenomes(10, true), "whole"),
  },
  3,
);
const [small, large] = Object.values(repeats);
console.log(`  They have ${matchesOf("tenth")} and ${matchesOf("whole")} matches.`);
target("with repeats, time at ten times the length", large.seconds / small.seconds, { atMost: 13 });
target("with repeats, peak MB", large.peakMb, { atMost: 2000 });

const [largest] = Object.values(race({ "3 Gb": compare(await largeGenomes(30), "largest") }, 1));
target("peak MB at 3 Gb", largest.peakMb, { atMost: 4000 });
