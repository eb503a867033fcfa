// `npm run bench` runs every suite in bench/suites/, and `npm run bench -- screen align` runs those named.
import { readdirSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { join } from "node:path";
import { messageOf } from "../shared/base/errors.ts";
import { NODE, shell } from "./harness.ts";

const suites = readdirSync(join(import.meta.dirname, "suites")).map((file) => file.replace(/\.ts$/, ""));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : suites;

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${shell(`"${NODE}" --version`).trim()}`);
for (const suite of chosen) {
  console.log(`\n${suite}`);
  try {
    if (!suites.includes(suite)) throw new Error(`There is no such suite. Choose from: ${suites.join(", ")}.`);
    await import(`./suites/${suite}.ts`);
  } catch (error) {
    console.error(`  ${messageOf(error)}`);
    process.exitCode = 1;
  }
}
