// Small versions of the jobs that labs have. Each file in jobs/ holds some, and they share one stack and its warm functions.
import { globSync } from "node:fs";
import { basename } from "node:path";
import { describe } from "vitest";
import { scratch } from "../support/command.ts";
import { startCloud } from "./harness/cloud.ts";

const cloud = await startCloud();

for (const file of globSync(`${import.meta.dirname}/jobs/*.ts`)) {
  const [defineTests] = Object.values(await import(file));
  describe(basename(file, ".ts"), () => defineTests(cloud, scratch()));
}
