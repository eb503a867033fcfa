import { join } from "node:path";
import { DATA, FANSEQ, race, requireAll, target } from "../harness.ts";
import { BRIE, compressed, samples } from "../workloads/screen.ts";

requireAll({
  seqkit: "the Debian package seqkit",
  bgzip: "the Debian package tabix",
  igzip: "the Debian package isal",
  [BRIE]: "the reference data",
});

const screen = ([control, treatment]: string[], flags = ""): string =>
  `${FANSEQ} screen -g "${BRIE}" -u "${control}" -s "${treatment}" -o out/screen --quiet ${flags}`;
const seqkit = (paths: string[]): string => `seqkit stats -j 2 ${paths.map((path) => `"${path}"`).join(" ")}`;
/** Inflates the files side by side, which is the least that reading gzip can take. */
const igzip = (paths: string[]): string => `${paths.map((path) => `igzip -dc "${path}" > /dev/null &`).join(" ")} wait`;

const plain = await samples(10);
const packings = [
  { name: "plain", paths: plain, atMost: 3 },
  { name: "gzip", paths: await compressed(plain, "gzip"), atMost: 1.2 },
  { name: "BGZF", paths: await compressed(plain, "bgzip") },
];
const peaks = packings.map(({ name, paths, atMost }) => {
  console.log(`  Brie, 2 x 10 million reads, ${name}`);
  const limit: Record<string, string> = name === "gzip" ? { "igzip -dc": igzip(paths) } : {};
  const { fanseq, "seqkit stats -j 2": peer } = race({
    fanseq: screen(paths),
    "seqkit stats -j 2": seqkit(paths),
    ...limit,
  });
  if (atMost) target("time against seqkit", fanseq.seconds / peer.seconds, { atMost });
  target("peak MB", fanseq.peakMb, { atMost: 600 });
  return fanseq.peakMb;
});

console.log("  Ten times the reads, as ten lanes of each plain file");
const { fanseq: tenfold } = race({ fanseq: screen(plain.map((path) => Array(10).fill(path).join(","))) }, 1);
target("peak MB against that of 2 x 10 million", tenfold.peakMb / peaks[0], { atMost: 1.15 });

console.log("  The price of rescue, on the plain files");
race(
  {
    "--max-edits 0": screen(plain, "--max-edits 0"),
    "--max-edits 1": screen(plain, "--max-edits 1"),
    "--max-edits 2": screen(plain, "--max-edits 2"),
  },
  3,
);

console.log("  The gene test on HAP1, 71,090 guides in four samples");
const hap1 = `--counts "${join(DATA, "hap1/reads_hap1.txt.gz")}" -u HAP1_T0 -s HAP1_T18A HAP1_T18B HAP1_T18C`;
target("seconds", race({ fanseq: `${FANSEQ} screen ${hap1} -o out/hap1 --quiet` }).fanseq.seconds, { atMost: 3 });
