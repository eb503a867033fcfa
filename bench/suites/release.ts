// Races each analysis against the released version, and compares their tables.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { canFuseVectors } from "../../shared/threads/wide-kernels.ts";
import { DATA, FANSEQ, NODE, race, requireAll, shell, target, timesAsFast, WORK } from "../harness.ts";
import { RELEASED_COMMIT, releasedFanseq } from "../released.ts";
import { hugePair, proteinQueries, proteins, reads, records } from "../workloads/align.ts";
import { allMatrix, allMatrixWithGaps, simulatedMatrix } from "../workloads/correlate.ts";
import { BRIE, compressed, samples } from "../workloads/screen.ts";

const COLI = "/usr/share/doc/ragout/examples/E.Coli/references";
/** Two runs of one program differ by this much on a shared machine, so a smaller loss is none. */
const NO_SLOWER = 0.95;

requireAll({ [BRIE]: "the reference data", [COLI]: "the Debian package ragout-examples" });
const released = await releasedFanseq();

interface Race {
  args: string;
  /** The results that must not have changed. Columns that were added at their end are left out. */
  tables: string[];
  /** With wide vectors. Without them, no job may be slower. */
  atLeast?: number;
  rounds?: number;
}

/** A wide build that fails its check must miss its targets. Of another Node, only the run itself can tell. */
function mustBeWide(): boolean {
  if (NODE === process.execPath) return canFuseVectors();
  return JSON.parse(readFileSync(join(WORK, "out/now.run.json"), "utf8")).vectors === 256;
}

function besideReleased(name: string, { args, tables, atLeast = NO_SLOWER, rounds = 11 }: Race): void {
  console.log(`  ${name}`);
  const { fanseq, [RELEASED_COMMIT]: before } = race(
    { fanseq: `${FANSEQ} ${args} -o out/now --quiet`, [RELEASED_COMMIT]: `${released} ${args} -o out/before --quiet` },
    rounds,
  );
  target("times as fast", timesAsFast(fanseq, before), { atLeast: mustBeWide() ? atLeast : NO_SLOWER });
  const differs = (suffix: string): boolean => {
    const columns = `$(awk -F '\\t' 'NF > most { most = NF } END { print most }' out/before${suffix})`;
    return shell(`cut -f 1-${columns} out/now${suffix} | cmp -s - out/before${suffix} || echo differs`) !== "";
  };
  target("tables that differ", tables.filter(differs).length, { atMost: 0 });
}

const align = (queries: string, references: string): Race => ({
  args: `align -q "${queries}" -r "${references}" --strand forward`,
  tables: [".hits.tsv", ".references.tsv"],
});
const { query, reference } = await hugePair();
// The ratio of one round varies by a tenth either way, so short jobs with a target need many.
const SHORT_SEARCH = { atLeast: 1.7, rounds: 41 };
besideReleased("align, DNA", { ...align(await reads(100), await records(1)), ...SHORT_SEARCH });
besideReleased("align, protein", { ...align(await proteinQueries(20), await proteins(1)), ...SHORT_SEARCH });
// With ten times the queries, starting, reading and writing count for little.
besideReleased("align, 1,000 reads", { ...align(await reads(1000), await records(1)), atLeast: 1.7, rounds: 1 });
besideReleased("align, 200 proteins", {
  ...align(await proteinQueries(200), await proteins(1)),
  atLeast: 1.7,
  rounds: 1,
});
besideReleased("align, 100 kb against 1 Mb", { ...align(query, reference), rounds: 1 });

besideReleased("compare, E. coli", {
  args: `compare -a ${COLI}/MG1655-K12.fasta.gz -b ${COLI}/DH1.fasta.gz`,
  tables: [".matches.tsv", ".mums"],
});

const correlate = (matrix: string): Race => ({ args: `correlate "${matrix}" --min-abs-r 0.7`, tables: [".pairs.tsv"] });
besideReleased("correlate, ALL", correlate(await allMatrix()));
besideReleased("correlate, ALL with gaps", correlate(await allMatrixWithGaps()));
besideReleased("correlate, 50,000 by 1,000", {
  ...correlate(await simulatedMatrix(50_000, 1000)),
  atLeast: 1.5,
  rounds: 3,
});

// The gene test has been corrected since, so only the counts are compared.
const screen = ([control, treatment]: string[]): Race => ({
  args: `screen -g "${BRIE}" -u "${control}" -s "${treatment}"`,
  tables: [".count.txt"],
  atLeast: 1.25,
  rounds: 7,
});
besideReleased("screen, plain", screen(await samples(10)));
besideReleased("screen, gzip", screen(await compressed(await samples(10), "gzip")));
besideReleased("screen, HAP1's counts", {
  args: `screen --counts "${join(DATA, "hap1/reads_hap1.txt.gz")}" -u HAP1_T0 -s HAP1_T18A HAP1_T18B HAP1_T18C`,
  tables: [".count.txt"],
});
