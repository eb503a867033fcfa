// What every command has in common: job files, exit codes, and leaving nothing half done.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { runFile } from "../index.ts";
import { Random } from "../shared/base/random.ts";
import { openJobFile } from "../shared/local/piped-inputs.ts";
import { BIN, fanseq, scratch } from "./support/command.ts";

const folder = scratch();
const random = new Random(4);
const guides = Array.from({ length: 40 }, () => random.sequence(20));
folder.write("data/library.csv", guides.map((guide, i) => `g${i},${guide},gene${i >> 2}\n`).join(""));
folder.write("data/reads.txt", guides.join("\n"));
const inData = { cwd: folder.path("data") };
const SCREEN = ["screen", "-g", "library.csv", "-u", "reads.txt"];

test("--lab without --aws is refused, so that nobody takes a local run for one on AWS", async () => {
  const { code, stderr } = await fanseq([...SCREEN, "-o", "lab", "--lab", "genomics"], inData);
  expect([code, stderr]).toEqual([2, expect.stringContaining("Add --aws")]);
});

describe("job files", () => {
  test("what --print-job prints runs from anywhere, however it is saved", async () => {
    await fanseq([...SCREEN, "--max-edits", 1, "-o", "direct"], inData);
    const { stdout } = await fanseq([...SCREEN, "--max-edits", 1, "--split-size", "1K", "--print-job"], inData);
    expect(JSON.parse(stdout)).toMatchObject({
      version: 1,
      analysis: "screen",
      guides: "library.csv",
      maxEdits: 1,
      splitSize: 1024,
    });
    const saved = folder.write("data/saved.job.json", stdout);
    const result = await fanseq(["run", saved, "-o", "elsewhere/run", "--quiet"], { cwd: folder.path() });
    expect(result).toEqual({ code: 0, stdout: "", stderr: "" });
    expect(folder.read("elsewhere/run.count.txt")).toBe(folder.read("data/direct.count.txt"));
    const { job } = await openJobFile(saved);
    for (const content of [
      `\ufeff${stdout.replaceAll("\n", "\r\n")}`,
      Buffer.from(`\ufeff${stdout}`, "utf16le"),
      gzipSync(stdout),
    ]) {
      expect((await openJobFile(folder.write("data/saved.job.json", content))).job).toEqual(job);
    }
  });

  test.each([
    ['{"version": 2, "analysis": "screen"}', /version 2.*Upgrade fanseq/],
    ['{"analysis": "screen", "guides": "x", "unsorted": "y"}', /"version" is required/],
    ['{"version": 1, "analysis": "blast"}', /Set "analysis" to one of/],
    ['{"version": 1, "analysis": "screen", "guide": "x"}', /no field named "guide"/],
    ['{"version": 1, "analysis": "compare", "a": "x{", "b": "a", "a": "y"}', /has the field "a" twice/],
    ['{"version": 1,}', /not valid JSON/],
    ["null", /names no analysis/],
  ])("%s is refused", async (text, cause) => {
    await expect(runFile(folder.write("bad.job.json", text))).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringMatching(cause),
    });
  });
});

test.each([
  [[...SCREEN], /Name the results with -o/],
  [[...SCREEN, "-o", "out/"], /names a folder/],
  [[...SCREEN, "-o", "reads.txt/x"], /a part of this path is a file/],
  [[...SCREEN, "-o", "x", "--threads", 0], /--threads must be a whole number from 1/],
  [[...SCREEN, "-o", "x", "--split-size", "big"], /--split-size must be a number of bytes/],
  [[...SCREEN, "-o", "x", "--offsets", "5-2"], /--offsets must be auto, or offsets/],
  [[...SCREEN, "-o", "x", "-s", "missing.fq"], /missing.fq: no such file/],
  [[...SCREEN, "-o", "x", "--frobnicate"], /unknown option/],
  [["screen", "-g", "library.csv", "-o", "x"], /Give the control reads with -u/],
  [
    [...SCREEN, "-o", "x", "-g", "other.csv"],
    /--guides <library>' takes one value, and was given 'library.csv' and 'other.csv'/,
  ],
  [
    ["run", folder.write("lost.job.json", '{"version": 1, "analysis": "correlate", "inputs": "x"}')],
    /no such file.*paths in .*lost.job.json are relative/,
  ],
  [["demo", "blast"], /no demo of blast/],
])("a fault ends with exit code 2 and a plain message (%#)", async (args, cause) => {
  const { code, stderr } = await fanseq(args, inData);
  expect([code, stderr]).toEqual([2, expect.stringMatching(cause)]);
  expect(stderr).not.toMatch(/\n\s+at /);
});

describe("inputs beyond the limits are refused under a memory cap", () => {
  const repeated = (text, mebibytes) => Buffer.concat(Array(mebibytes).fill(gzipSync(Buffer.alloc(1 << 20, text))));
  test.each([
    ["an endless line", () => Buffer.concat([gzipSync("@r\n"), repeated("A", 600)]), ["inspect"], /longer than 64 MiB/],
    [
      "a table that inflates to 600 MiB",
      () => repeated("a,b\n", 600),
      ["screen", "-u", "reads.txt", "-o", "x", "-g"],
      /more than 256 MiB/,
    ],
    [
      "a table of 50 million rows",
      () => repeated("a,b\n", 200),
      ["screen", "-u", "reads.txt", "-o", "x", "-g"],
      /more than 8,004,000 lines/,
    ],
    [
      "a row of 100 million cells",
      () => repeated("a,", 200),
      ["screen", "-u", "reads.txt", "-o", "x", "-g"],
      /more than 40,000,000 cells/,
    ],
    ["a huge job file", () => Buffer.alloc(17 << 20, " "), ["run"], /the limit for a job file/],
  ])("%s", async (_, content, args, cause) => {
    const env = { ...process.env, NODE_OPTIONS: "--max-old-space-size=400" };
    expect(await fanseq([...args, folder.write("huge", content())], { ...inData, env })).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(cause),
    });
  });
});

describe("a run that cannot finish leaves earlier results whole, and nothing else", () => {
  const matrix = [
    "gene\ta\tb\tc\td",
    ...Array.from({ length: 4000 }, (_, i) => [`g${i}`, ...[0, 1, 2, 3].map(() => random.uniform())].join("\t")),
  ];
  folder.write("small.tsv", matrix.slice(0, 5).join("\n"));
  folder.write("medium.tsv", matrix.slice(0, 600).join("\n"));
  folder.write("large.tsv", matrix.join("\n"));
  const args = (input) => ["correlate", folder.path(input), "-o", folder.path("kept/run")];
  mkdirSync(folder.path("tmp"));
  const env = { ...process.env, TMPDIR: folder.path("tmp") };
  const contents = () => readdirSync(folder.path("kept")).map((name) => [name, folder.read(`kept/${name}`)]);

  beforeAll(() => fanseq(args("small.tsv")));

  async function expectNothingChanged(interrupt) {
    const before = contents();
    await interrupt();
    expect(contents()).toEqual(before);
    expect(readdirSync(folder.path("tmp"))).toEqual([]);
  }

  test("Ctrl-C", () =>
    expectNothingChanged(async () => {
      const child = spawn(process.execPath, [BIN, ...args("large.tsv")], { env, stdio: "ignore" });
      const exit = once(child, "exit");
      while (child.exitCode === null && !readdirSync(folder.path("kept")).some((name) => name.startsWith(".run.pairs")))
        await sleep(5);
      child.kill("SIGINT");
      expect((await exit)[0]).toBe(130);
    }));

  test("no room to write", () =>
    expectNothingChanged(async () => {
      const { status, stderr } = spawnSync(
        "bash",
        ["-c", 'ulimit -f 2000; exec "$@"', "-", process.execPath, BIN, ...args("medium.tsv")],
        { env, encoding: "utf8" },
      );
      expect([status, stderr]).toEqual([1, expect.stringMatching(/^fanseq: .*there is no room/)]);
    }));

  test("a worker thread that dies", () =>
    expectNothingChanged(async () => {
      const saboteur =
        'let calls = 0; require("node:worker_threads").parentPort?.on("message", () => ++calls > 8 && process.exit(9));';
      // The listener is added late, so that it takes no message that is meant for the worker.
      const preload = folder.write("die.cjs", `setTimeout(() => { ${saboteur} }, 300).unref();`);
      const { code, stderr } = await fanseq(args("large.tsv"), {
        env: { ...env, NODE_OPTIONS: `--require ${preload}` },
      });
      expect([code, stderr]).toEqual([1, expect.stringMatching(/^fanseq: A worker thread died/)]);
    }));
});

test.runIf(process.platform === "linux")("a limit on virtual memory is named, and the cure works", () => {
  const limited = (NODE_OPTIONS) => {
    const command = [process.execPath, BIN, ...SCREEN, "-o", "limited", "--threads", "2"];
    const options = { ...inData, env: { ...process.env, NODE_OPTIONS }, encoding: "utf8" };
    return spawnSync("bash", ["-c", 'ulimit -v 20000000; exec "$@"', "-", ...command], options);
  };
  const { status, stderr } = limited("");
  expect([status, stderr]).toEqual([1, expect.stringContaining("ulimit -v")]);
  expect(limited(/NODE_OPTIONS=([\w-]+)/.exec(stderr)[1]).status).toBe(0);
  expect(folder.read("data/limited.count.txt")).toContain("g39\tgene9\t1\n");
});
