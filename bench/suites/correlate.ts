import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Counts } from "../../shared/analyses/correlate/report/overview.ts";
import { FANSEQ, race, requireAll, shell, target, WORK } from "../harness.ts";
import { allMatrix, allMatrixWithGaps, flood, simulatedMatrix, simulatedRecords } from "../workloads/correlate.ts";

const PEERS = join(import.meta.dirname, "../peers");
const PREFIX = "out/correlate";
/** Either variable would hold OpenBLAS to an older processor's kernel. */
const ENV = "env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE";

requireAll({
  "/usr/lib/python3/dist-packages/scipy": "the Debian packages python3-scipy and libopenblas0-pthread",
  Rscript: "the Debian package r-bioc-all",
});

function correlate(input: string, options = ""): string {
  return `${FANSEQ} correlate "${input}" ${options} -o ${PREFIX} --quiet`;
}

/** On some processors OpenBLAS falls back to its slowest kernel, and must be told a better one. */
function blasKernel(): string {
  if (!shell(`${ENV} OPENBLAS_VERBOSE=2 /usr/bin/python3 -c "import numpy" 2>&1`).includes("Prescott")) return "";
  return `OPENBLAS_CORETYPE=${readFileSync("/proc/cpuinfo", "utf8").includes("avx512bw") ? "SkylakeX" : "Haswell"}`;
}

function numpy(input: string, precision: "float32" | "float64"): string {
  const python = `${ENV} ${blasKernel()} /usr/bin/python3`;
  return `${python} "${PEERS}/correlate.py" "${input}" 0.7 out/numpy-${precision}.tsv ${precision}`;
}

function lastCounts(): Counts {
  return JSON.parse(readFileSync(join(WORK, `${PREFIX}.run.json`), "utf8")).correlation;
}

function exactly(count: number): { atLeast: number; atMost: number } {
  return { atLeast: count, atMost: count };
}

console.log(" ALL, 12,625 probes by 128 patients, |r| >= 0.7");
const all = await allMatrix();
const whole = race(
  {
    fanseq: correlate(all, "--min-abs-r 0.7"),
    numpy: numpy(all, "float64"),
    "numpy, single precision": numpy(all, "float32"),
  },
  9,
);
shell(`cmp <(cut -f 1,2 ${PREFIX}.pairs.tsv) <(cut -f 1,2 out/numpy-float64.tsv)`);
target("pairs kept, the same as numpy's", lastCounts().kept, exactly(177_672));
target("times as fast as numpy and OpenBLAS", whole.numpy.seconds / whole.fanseq.seconds, { atLeast: 1.5 });

console.log(" the same with 5% of the values missing");
const gaps = await allMatrixWithGaps();
const gapped = race(
  {
    "fanseq, Spearman": correlate(gaps, "--min-abs-r 0.7 --method spearman"),
    "fanseq, top 10": correlate(gaps, "--top-k 10"),
    fanseq: correlate(gaps, "--min-abs-r 0.7"),
  },
  3,
);
const { R } = race({ R: `Rscript "${PEERS}/correlate.R" "${gaps}" 0.7 > out/r-count.txt` }, 1);
target("pairs kept, as many as R's", lastCounts().kept, exactly(Number(shell("cat out/r-count.txt"))));
target("times as fast as R", R.seconds / gapped.fanseq.seconds, { atLeast: 10 });

console.log(" 1,000 simulated patients, |r| >= 0.7");
const sizes = race(
  {
    "5,000 genes": correlate(await simulatedMatrix(5_000, 1_000), "--min-abs-r 0.7"),
    "50,000 genes": correlate(await simulatedMatrix(50_000, 1_000), "--min-abs-r 0.7"),
    "50,000 genes, numpy in single precision": numpy(await simulatedMatrix(50_000, 1_000), "float32"),
    "20,000 genes as 20,000 files of records": correlate(await simulatedRecords(20_000, 1_000), "--min-abs-r 0.7"),
  },
  1,
);
target("MB for 50,000 genes", sizes["50,000 genes"].peakMb, { atMost: 1500 });

console.log(" ALL, every pair");
for (const format of ["tsv", "parquet"]) {
  const { seconds } = race({ [format]: correlate(all, `--format ${format}`) }, 1)[format];
  target(`million pairs a second as ${format}`, lastCounts().kept / seconds / 1e6, { atLeast: 3 });
  rmSync(join(WORK, `${PREFIX}.pairs.${format}`));
}

console.log(" 2 GiB in gzip that hold next to nothing");
const floods = race(
  {
    "blank lines": `${correlate(await flood("blank", "\n", "alone"))} 2>/dev/null; test $? = 2`,
    "blank lines among the rows": correlate(await flood("blank", "\n", "among")),
    "comments before the header": correlate(await flood("comments", "# note \n", "before")),
    "one endless line": `${correlate(await flood("line", "1\t", "alone"))} 2>/dev/null; test $? = 2`,
  },
  1,
);
for (const [name, { seconds, peakMb }] of Object.entries(floods)) {
  target(`seconds for ${name}`, seconds, { atMost: 20 });
  target(`MB for ${name}`, peakMb, { atMost: 500 });
}
