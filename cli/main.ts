#!/usr/bin/env node
// Starting takes much of a short run. So an analysis that runs here has a script without the rest of the program, and
// its threads start while that loads. The flags are only glanced at. A wrong guess costs time, and changes nothing else.
import { accessSync, constants, existsSync, readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { assetUrl } from "../shared/base/assets.ts";
import { bytecodePath, runScript, storeBytecode } from "../shared/base/scripts.ts";
import { startThreads } from "../shared/threads/start-threads.ts";

const WHOLE_COMMAND = "fanseq-command.cjs";
const RUNS_NOTHING_HERE = ["-h", "--help", "--print-job", "--aws"];

/** After the first run under another Node than the build's, so that later ones start sooner. */
function storeMissingBytecode(folder: string, script: string): void {
  if (existsSync(bytecodePath(folder + script))) return;
  try {
    accessSync(folder, constants.W_OK);
    const works = readdirSync(folder).filter((file) => file.endsWith(".work.cjs"));
    for (const name of [...works, script]) storeBytecode(folder + name);
  } catch {
    // An installation that cannot be written to works all the same.
  }
}

const folder = fileURLToPath(assetUrl("./"));
const [command = "", ...flags] = process.argv.slice(2);
const own = `fanseq-command-${command}.cjs`;
const runsHere = existsSync(folder + own) && !flags.some((flag) => RUNS_NOTHING_HERE.includes(flag));
const count = Number(/--threads[= ](\d+)/.exec(flags.join(" "))?.[1] ?? availableParallelism());
const threads = runsHere && count <= availableParallelism() ? startThreads(count, command) : undefined;
const script = runsHere ? own : WHOLE_COMMAND;
await runScript<typeof import("./start.ts")>(script).start(threads);
storeMissingBytecode(folder, script);
