// The bytecode that the build stores beside the command and the threads' work.
import { execFileSync } from "node:child_process";
import { cpSync, globSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { bytecodePath, compileScript } from "../shared/base/scripts.ts";
import { BIN, scratch } from "./support/command.ts";

const folder = scratch();

test("this Node accepts the bytecode of every script", () => {
  const scripts = globSync(`${dirname(BIN)}/{fanseq-command,*.work}.cjs`);
  expect(scripts.length).toBeGreaterThan(4);
  const accepts = (script) => compileScript(script, readFileSync(bytecodePath(script))).cachedDataRejected === false;
  expect(scripts.filter((script) => !accepts(script))).toEqual([]);
});

test("the command gives the same table with bytecode that is missing, or is not this Node's", () => {
  const built = folder.path("built");
  cpSync(dirname(BIN), built, { recursive: true, filter: (path) => !/(types|bytecode)$/.test(path) });
  writeFileSync(bytecodePath(`${built}/fanseq-command.cjs`), Buffer.alloc(1000, 7));
  const tableBy = (command, prefix) => {
    execFileSync(process.execPath, [command, "demo", "compare", "--quiet", "-o", prefix], { cwd: folder.path() });
    return folder.read(`${prefix}.matches.tsv`);
  };
  expect(tableBy(`${built}/fanseq.js`, "without")).toBe(tableBy(BIN, "with"));
});
