import { FANSEQ, race, requireAll, target } from "../harness.ts";
import { dualScreen } from "../workloads/constructs.ts";
import { BRIE, samples } from "../workloads/screen.ts";

requireAll({ [BRIE]: "the reference data" });

const [reads] = await samples(10);
const { library, pooled, barcoded } = await dualScreen(10);
const count = (flags: string): string => `${FANSEQ} screen ${flags} -o out/constructs --quiet`;

console.log("  10 million single reads against Brie, and 10 million pairs against 100,000 rows of two guides");
const {
  "single reads": single,
  pairs,
  "pairs of 96 samples, with an index read": demultiplexed,
} = race({
  "single reads": count(`-g "${BRIE}" -u "${reads}"`),
  pairs: count(`-g "${library}" --sample-sheet "${pooled}"`),
  "pairs of 96 samples, with an index read": count(`-g "${library}" --sample-sheet "${barcoded}"`),
});
target("time of pairs against single reads", pairs.seconds / single.seconds, { atMost: 2.5 });
target("time with barcodes against without", demultiplexed.seconds / pairs.seconds, { atMost: 1.25 });
target("peak MB", Math.max(pairs.peakMb, demultiplexed.peakMb), { atMost: 800 });
