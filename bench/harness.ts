// Times whole commands beside their peers, and checks the figures against their targets.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { join, resolve } from "node:path";
import { median } from "../shared/stats/summaries.ts";

/** Workloads are generated here once and kept. */
export const WORK = resolve(process.env.FANSEQ_BENCH_DIR ?? join(import.meta.dirname, "work"));
export const DATA = resolve(import.meta.dirname, "../../shared/data");
/** The Node that runs fanseq. The suites themselves need 24. */
export const NODE = process.env.FANSEQ_BENCH_NODE ?? process.execPath;
/** The built command, as the start of a shell command. */
export const FANSEQ = `"${NODE}" "${resolve(import.meta.dirname, "../dist/fanseq.js")}"`;

export interface Measurement {
  seconds: number;
  peakMb: number;
}

export interface Raced extends Measurement {
  /** The seconds of each round. */
  rounds: number[];
}

export function shell(command: string): string {
  mkdirSync(WORK, { recursive: true });
  return execFileSync("bash", ["-o", "pipefail", "-c", command], { cwd: WORK, encoding: "utf8", maxBuffer: 1 << 28 });
}

/** Fails with the cure unless each program is on PATH and each path exists. */
export function requireAll(needs: Record<string, string>): void {
  for (const [need, source] of Object.entries(needs)) {
    const found = need.includes("/") ? existsSync(need) : spawnSync("which", [need]).status === 0;
    if (!found) throw new Error(`This benchmark needs ${need}, from ${source}.`);
  }
}

/** The path of a generated file. `make` is called only if it is not there yet. */
export async function workload(name: string, make: (path: string) => unknown): Promise<string> {
  const path = join(WORK, name);
  if (existsSync(path)) return path;
  mkdirSync(WORK, { recursive: true });
  console.log(`  generating ${name}`);
  await make(`${path}.part`);
  renameSync(`${path}.part`, path);
  return path;
}

function measureOnce(command: string): Measurement {
  const log = join(WORK, `time-${process.pid}.txt`);
  const start = performance.now();
  const { status, stderr } = spawnSync("/usr/bin/time", ["-f", "%M", "-o", log, "bash", "-c", command], {
    cwd: WORK,
    stdio: ["ignore", "ignore", "pipe"],
    maxBuffer: 1 << 28,
  });
  if (status !== 0) throw new Error(`${command} failed:\n${stderr}`);
  return { seconds: (performance.now() - start) / 1000, peakMb: (Number(readFileSync(log, "utf8")) * 1024) / 1e6 };
}

/** Shortens a pass of the suites. */
const MOST_ROUNDS = Number(process.env.FANSEQ_BENCH_ROUNDS ?? Number.POSITIVE_INFINITY);

/** Runs shell commands in turn, `wanted` times, and prints each one's median wall time and its peak memory. */
export function race<Name extends string>(commands: Record<Name, string>, wanted = 5): Record<Name, Raced> {
  const rounds = Math.min(wanted, MOST_ROUNDS);
  const names = Object.keys(commands) as Name[];
  mkdirSync(WORK, { recursive: true });
  const runs = Array.from({ length: rounds }, () => names.map((name) => measureOnce(commands[name])));
  const results = {} as Record<Name, Raced>;
  names.forEach((name, i) => {
    const times = runs.map((run) => run[i].seconds);
    const seconds = median(times);
    const peakMb = Math.max(...runs.map((run) => run[i].peakMb));
    results[name] = { seconds, peakMb, rounds: times };
    console.log(`  ${name.padEnd(52)} ${seconds.toFixed(2).padStart(8)} s ${peakMb.toFixed(0).padStart(6)} MB`);
  });
  return results;
}

/** How many times as fast one command was as another. The machine's load drifts, so each round is compared by itself. */
export function timesAsFast(one: Raced, other: Raced): number {
  const ratios = one.rounds.map((seconds, i) => other.rounds[i] / seconds);
  console.log(`  from ${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)} times as fast in a round`);
  return median(ratios);
}

/** Prints a figure beside its target. A miss makes the benchmark exit with 1. */
export function target(label: string, value: number, bound: { atLeast?: number; atMost?: number }): void {
  const { atLeast = Number.NEGATIVE_INFINITY, atMost = Number.POSITIVE_INFINITY } = bound;
  const met = value >= atLeast && value <= atMost;
  const wanted = [
    bound.atLeast !== undefined && `at least ${atLeast}`,
    bound.atMost !== undefined && `at most ${atMost}`,
  ];
  console.log(
    `  ${met ? "met   " : "MISSED"} ${label}: ${Number.isInteger(value) ? value : Number(value.toPrecision(4))} (${wanted.filter(Boolean).join(", ")})`,
  );
  if (!met) process.exitCode = 1;
}
