import { readFileSync } from "node:fs";
import { join } from "node:path";
import { FANSEQ, race, requireAll, target, WORK } from "../harness.ts";
import { chromosome, hugePair, proteinQueries, proteins, reads, records } from "../workloads/align.ts";

requireAll({ parasail_aligner: "the Debian package parasail", ssearch36: "the Debian package fasta3" });

const MOST_MB = 500;
const ROUNDS = 3;
/** Where a ratio has a target. */
const RACED_ROUNDS = 7;

function align(queries: string, references: string, flags = "", threads = 2): string {
  return `${FANSEQ} align -q "${queries}" -r "${references}" --strand forward --threads ${threads} ${flags} -o align --quiet`;
}

function rowsOf(file: string, delimiter: string): string[][] {
  const lines = readFileSync(join(WORK, file), "latin1").trimEnd().split("\n");
  return lines.map((line) => line.split(delimiter));
}

function namesIn(fasta: string): string[] {
  return readFileSync(fasta, "latin1").match(/(?<=^>)\S+/gm) ?? [];
}

/** Compares every reference's total, and every query's top scores, with those that follow from parasail's table. */
function countDisagreements(queries: string, references: string): number {
  const [queryNames, referenceNames] = [namesIn(queries), namesIn(references)];
  const scores = queryNames.map(() => new Array<number>(referenceNames.length));
  for (const [query, reference, , , score] of rowsOf("parasail.csv", ",")) scores[+query][+reference] = +score;
  const totals = new Map(rowsOf("align.references.tsv", "\t").map(([name, total]) => [name, +total]));
  const wrongTotals = referenceNames.filter(
    (name, i) => totals.get(name) !== scores.reduce((sum, row) => sum + row[i], 0),
  );
  const hits = rowsOf("align.hits.tsv", "\t").slice(1);
  const expected = scores.flatMap((row, query) =>
    row
      .map((score, i) => ({ score, line: `${queryNames[query]} ${referenceNames[i]} ${score}` }))
      .sort((a, b) => b.score - a.score)
      .slice(0, 5),
  );
  return wrongTotals.length + expected.filter(({ line }, i) => hits[i]?.slice(0, 3).join(" ") !== line).length;
}

/** `flags` are the same scoring for fanseq, parasail and ssearch36. Gives fanseq's seconds. */
function besidePeers(label: string, [queries, references]: string[], flags: string[], atLeast?: number): number {
  // With linear gaps, parasail's striped method scores some pairs below its own plain and scanning ones.
  const method = flags[0].includes("--gap ") ? "scan" : "striped";
  console.log(label);
  const { fanseq, parasail, ssearch36 } = race(
    {
      fanseq: align(queries, references, flags[0]),
      parasail: `parasail_aligner -a sw_${method}_profile_sat -x -t 2 ${flags[1]} -f "${references}" -g parasail.csv < "${queries}"`,
      ssearch36: `ssearch36 -q -T 2 -b 5 -d 0 -z -1 ${flags[2]} "${queries}" "${references}"`,
    },
    atLeast ? RACED_ROUNDS : ROUNDS,
  );
  console.log(`  ${(ssearch36.seconds / fanseq.seconds).toFixed(1)} times as fast as ssearch36`);
  if (atLeast) target("times as fast as parasail", parasail.seconds / fanseq.seconds, { atLeast });
  target("scores that differ from parasail's", countDisagreements(queries, references), { atMost: 0 });
  target("peak MB", fanseq.peakMb, { atMost: MOST_MB });
  return fanseq.seconds;
}

function atTenTimes(queries: string, references: string, seconds: number): void {
  const { larger } = race({ larger: align(queries, references) }, 1);
  console.log(`  ten times the references take ${(larger.seconds / seconds).toFixed(1)} times as long`);
  target("peak MB with ten times the references", larger.peakMb, { atMost: MOST_MB });
}

const dna = [await reads(100), await records(1)];
const dnaSeconds = besidePeers(
  "100 reads against E. coli in 2,160-base records",
  dna,
  ["", "-d -M 2 -X 3 -o 5 -e 2", "-n -3 -r +2/-3 -f -3 -g -2"],
  2.5,
);
atTenTimes(dna[0], await records(10), dnaSeconds);
race({ "against the chromosome in one record": align(dna[0], await chromosome()) }, ROUNDS);
besidePeers("The same, scored as SparkSmithWaterman does", dna, [
  "--match 5 --mismatch 3 --gap 4",
  "-d -M 5 -X 3 -o 4 -e 4",
  "-n -3 -r +5/-3 -f 0 -g -4",
]);

const protein = [await proteinQueries(20), await proteins(1)];
const proteinSeconds = besidePeers(
  "20 proteins against 20,000",
  protein,
  ["", "-m blosum62 -o 11 -e 1", "-p -s BL62 -f -10 -g -1"],
  1.2,
);
atTenTimes(protein[0], await proteins(10), proteinSeconds);

console.log("100 kb against 1 Mb, with traceback");
const { query, reference } = await hugePair();
const pair = race({ "one thread": align(query, reference, "", 1), "two threads": align(query, reference) }, ROUNDS);
target("speed-up on two threads", pair["one thread"].seconds / pair["two threads"].seconds, { atLeast: 1.7 });
target("peak MB", Math.max(pair["one thread"].peakMb, pair["two threads"].peakMb), { atMost: MOST_MB });
