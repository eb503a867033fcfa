// Standard input, named pipes and the shell's <(...) are read like files.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync } from "node:fs";
import { open, writeFile } from "node:fs/promises";
import { afterEach, expect, test } from "vitest";
import { inspect } from "../index.ts";
import { expectReleasedTables, releasedPath } from "./compatibility/released.ts";
import { BIN, scratch } from "./support/command.ts";

const folder = scratch();
cpSync(releasedPath("jobs"), folder.path(), { recursive: true });
mkdirSync(folder.path("tmp"));
const options = { cwd: folder.path(), env: { ...process.env, TMPDIR: folder.path("tmp") }, encoding: "utf8" };
afterEach(() => expect(readdirSync(folder.path("tmp"))).toEqual([]));

function shell(script) {
  const defined = `node=$1 bin=$2; fanseq() { "$node" "$bin" "$@"; }; ${script}`;
  return spawnSync("bash", ["-c", defined, "-", process.execPath, BIN], { ...options, timeout: 60_000 });
}

function makePipe(name) {
  execFileSync("mkfifo", [folder.path(name)]);
  return folder.path(name);
}

test.each([
  ["align", "gzip < queries.fa | fanseq align -q - -r <(cat references.fa) --top 2"],
  ["compare", "fanseq compare -a /dev/stdin -b <(gzip < queries.fa) --min-length 16 < references.fa"],
  ["correlate", "cat matrix.tsv | fanseq correlate --list <(echo -) --min-abs-r 0.3"],
  ["screen", "cat screen.job.json | fanseq run -"],
])("%s gives the tables that files do: %s", (analysis, script) => {
  expect(shell(`${script} -o ${analysis} --quiet`)).toMatchObject({ status: 0, stderr: "" });
  expectReleasedTables(analysis, (suffix) => folder.read(analysis + suffix));
});

test("a sample is named after its pipe", () => {
  shell("exec 7< <(cat day14.txt); fanseq screen -g <(cat library.csv) -u - -s /dev/fd/7 -o named < day0.txt");
  expect(folder.read("named.count.txt")).toMatch(/^sgRNA\tGene\tstdin\tpipe7\n/);
});

test("one program can feed many pipes of a sample sheet in turn", async () => {
  const names = ["a", "b", "c", "d", "e", "f"];
  const pipes = names.map((name) => makePipe(`${name}.fifo`));
  folder.write("sheet.csv", `sample,read1\n${names.map((name) => `${name},${name}.fifo\n`).join("")}`);
  const args = [BIN, "screen", "-g", "library.csv", "--sample-sheet", "sheet.csv", "-o", "fed"];
  const exit = once(spawn(process.execPath, args, { ...options, stdio: "ignore" }), "exit");
  // The last is written first, and each gets more than a pipe holds while all are open.
  const handles = [];
  for (const pipe of pipes.toReversed()) handles.push(await open(pipe, "w"));
  for (const handle of handles) await handle.writeFile(folder.read("day0.txt").repeat(30));
  for (const handle of handles) await handle.close();
  expect((await exit)[0]).toBe(0);
  expect(folder.read("fed.count.txt")).toContain(`\ng0\tGENE0${"\t90".repeat(6)}\n`);
});

test("estimate reads a job, and its input, from pipes", () => {
  const { stdout, stderr } = shell("cat matrix.tsv | fanseq estimate <(fanseq correlate - --print-job) --json");
  expect(stderr).toBe("");
  expect(JSON.parse(stdout).recommended.usd).toBeGreaterThan(0);
});

test.each([
  ["true | fanseq inspect -", 2, "/dev/stdin is empty"],
  ["fanseq inspect /dev/zero", 2, "/dev/zero is a device"],
  ["cat screen.job.json | fanseq run -", 2, "Name the results with -o"],
  ["mkfifo idle; fanseq correlate idle", 2, "Name the results with -o"],
  ["ulimit -f 100; yes ACGT | fanseq inspect -", 1, "set by TMPDIR): there is no room"],
])("%s ends with a plain message", (script, status, cause) => {
  expect(shell(script)).toMatchObject({ status, stderr: expect.stringContaining(cause) });
});

test("a run that is killed while it copies leaves nothing behind", async () => {
  const child = spawn(process.execPath, [BIN, "inspect", "-"], options);
  // More than a pipe holds, so the write ends only once the copying is under way.
  await new Promise((written) => child.stdin.write(Buffer.alloc(1 << 22, "A\n"), written));
  child.kill("SIGKILL");
  expect(await once(child, "exit")).toEqual([null, "SIGKILL"]);
});

test("the library reads a named pipe afresh each time", async () => {
  const pipe = makePipe("again");
  for (const records of [1, 2]) {
    const [found] = await Promise.all([inspect(pipe), writeFile(pipe, ">a\nACGT\n".repeat(records))]);
    expect(found.records).toBe(records);
  }
});
