import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { demo } from "../../shared/analyses/compare/demo.ts";
import { Random } from "../../shared/base/random.ts";
import { bgzip } from "../support/bgzf.ts";
import { fanseq, readRows, scratch } from "../support/command.ts";
import { packageFile, program } from "../support/needs.ts";
import { bruteForce, fasta, relatedRecords, reverseComplement } from "./reference.ts";

const { path, write, read } = scratch();
const { files } = demo();
const [a, b] = Object.entries(files).map(([name, text]) => write(name, text));

async function compare(name, ...args) {
  const result = await fanseq(["compare", ...args, "-o", path(name)]);
  expect(result).toMatchObject({ code: 0, stderr: "" });
  return { ...result, table: read(`${name}.matches.tsv`), mums: read(`${name}.mums`) };
}

/** Each heading with its lines, whose order MUMmer leaves to its suffix tree. */
const sections = (mums) => mums.split(/^(?=>)/m).map((section) => section.split("\n").sort().join("\n"));
const mummer = (context, ...args) =>
  execFileSync(program(context, "mummer"), ["-maxmatch", "-b", "-c", "-n", ...args], {
    encoding: "utf8",
    stdio: "pipe",
    maxBuffer: 1 << 26,
  });

test("lists the 29,614 matches that MUMmer finds between two strains of E. coli", async (context) => {
  const [k12, dh1] = ["MG1655-K12", "DH1"].map((name) =>
    packageFile(context, `/usr/share/doc/ragout/examples/E.Coli/references/${name}.fasta.gz`, "ragout-examples"),
  );
  const { mums, stdout } = await compare("coli", "-a", k12, "-b", dh1);
  expect(stdout).toContain("29,614 matches");
  // Taken in the same way from MUMmer 3.23's output. The benchmark, which has to run MUMmer, compares the files too.
  const digest = createHash("sha256").update(sections(mums).join("")).digest("hex");
  expect(digest).toBe("9bb54deb03e63c2fc4df5b2fcadc73947ec67186dc396dc2627c1065d4e7affd");
});

test("writes the .mums file as MUMmer does for files of several records", async (context) => {
  const third = write("three.fa", `${files["descendant.fa"]}>unrelated one\nAAAAAAAACCCCCCCC\n`);
  const { mums } = await compare("several", "-a", a, "-b", third, "--min-length", 12);
  expect(mums).toMatch(/^ {2}plasmid/m);
  expect(sections(mums)).toEqual(sections(mummer(context, "-l", "12", a, third)));
});

test("gives the same bytes for any split size, thread count and compression", async () => {
  const rules = ["--min-length", 18, "--max-mismatches", 1];
  const whole = await compare("whole", "-a", a, "-b", b, ...rules, "--threads", 1);
  const packed = [write("x/a.gz", gzipSync(files["ancestor.fa"])), write("x/b.gz", bgzip(files["descendant.fa"], 999))];
  const cut = await compare("cut", "-a", packed[0], "-b", packed[1], ...rules, "--threads", 3, "--split-size", 1500);
  expect([cut.table, cut.mums]).toEqual([whole.table, whole.mums]);
  expect(JSON.parse(read("cut.run.json")).tasks.filter(({ step }) => step === "reduce").length).toBeGreaterThan(3);
});

test("finds a primer's sites on both strands, with up to two mismatches", async () => {
  const random = new Random(9);
  const primer = random.sequence(20);
  const altered = (...places) =>
    primer.replace(/./g, (base, at) => (places.includes(at) ? reverseComplement(base) : base));
  const sites = [primer, altered(0, 19), reverseComplement(altered(6, 13)), altered(2, 9, 16), altered(10)];
  const genome = write("genome.fa", fasta([["chr", sites.map((site) => random.sequence(49_980) + site).join("")]]));
  await compare("sites", "-a", genome, "-b", write("primer.fa", `>primer\n${primer}\n`), "--max-mismatches", 2);
  expect(readRows(path("sites.matches.tsv")).map((row) => `${row.a_end} ${row.strand} ${row.mismatches}`)).toEqual([
    "50000 + 0",
    "100000 + 2",
    "250000 + 1",
    "150000 - 2",
  ]);
});

test("compares thousands of pairs, from a job file", async () => {
  const pairs = Array.from({ length: 3000 }, (_, seed) => relatedRecords(seed, 20));
  const [first, second] = ["a", "b"].map((side) =>
    pairs.map((pair, i) => [`pair${i + 1}_${side}`, pair[side].map(([, letters]) => letters).join("")]),
  );
  write("jobs/pairs.txt", first.map(([, letters], i) => `${letters} ${second[i][1]}\n`).join(""));
  const { stdout } = await fanseq(["compare", "--pairs", "pairs.txt", "--min-length", 9, "--print-job"]);
  expect((await fanseq(["run", write("jobs/pairs.json", stdout)])).code).toBe(0);
  const expected = first.flatMap((record, i) => bruteForce([record], [second[i]], { minLength: 9, maxMismatches: 0 }));
  expect(read("jobs/pairs.matches.tsv").split("\n").slice(1, -1)).toEqual(expected);
});

test("joins large results from pieces, in order", async () => {
  const run = write("run.fa", `>run\n${"A".repeat(130_000)}\n`);
  const { table, mums } = await compare("pieces", "-a", run, "-b", run, "--strand", "forward");
  const starts = Array.from({ length: 130_000 - 19 }, (_, i) => i + 1);
  const cells = [...starts.map((a) => [a, 1]), ...starts.slice(1).map((b) => [1, b])].map(([a, b]) => [
    a,
    b,
    130_002 - a - b,
  ]);
  const rows = cells.map(([a, b, n]) => `run\t${a}\t${a + n - 1}\trun\t${b}\t${b + n - 1}\t+\t${n}\t0\n`);
  expect(table === `a\ta_start\ta_end\tb\tb_start\tb_end\tstrand\tlength\tmismatches\n${rows.join("")}`).toBe(true);
  expect(mums.length).toBe("> run\n".length + 29 * cells.length);
  expect(JSON.parse(read("pieces.run.json")).tasks.at(-1).traffic.joins.count).toBe(2);
});

test("stops at the limit on matches, with advice, and leaves no results", async () => {
  const repeat = write("repeat.fa", `>repeat\n${"CA".repeat(200_000)}\n`);
  const { code, stderr } = await fanseq([
    "compare",
    "-a",
    repeat,
    "-b",
    repeat,
    "--max-matches",
    1000,
    "-o",
    path("absurd"),
  ]);
  expect(code).toBe(2);
  expect(stderr).toMatch(/more than 1,000 matches.*\n.*--min-length.*--max-matches/);
  expect(existsSync(path("absurd.matches.tsv"))).toBe(false);
});
