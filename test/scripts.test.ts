// The bytecode that the build stores beside the command and the threads' work.
import { execFileSync } from "node:child_process";
import { cpSync, globSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { bytecodePath, compileScript } from "../shared/base/scripts.ts";
import { BIN, scratch } from "./support/command.ts";

const folder = scratch();

function withoutBytecode(built, commands) {
  const scripts = globSync(`${built}/{${commands},*.work}.cjs`);
  expect(scripts.length).toBeGreaterThan(4);
  return scripts.filter((path) => compileScript(path, readFileSync(bytecodePath(path))).cachedDataRejected !== false);
}

test("this Node accepts the bytecode of every script", () => {
  expect(withoutBytecode(dirname(BIN), "fanseq-command*")).toEqual([]);
});

test("the command gives the same table without bytecode or with another Node's, and stores what is missing", () => {
  const built = folder.path("built");
  cpSync(dirname(BIN), built, { recursive: true, filter: (path) => !/(types|bytecode)$/.test(path) });
  writeFileSync(bytecodePath(`${built}/compare.work.cjs`), Buffer.alloc(1000, 7));
  const tableBy = (command, prefix) => {
    execFileSync(process.execPath, [command, "demo", "compare", "--quiet", "-o", prefix], { cwd: folder.path() });
    return folder.read(`${prefix}.matches.tsv`);
  };
  expect(tableBy(`${built}/fanseq.js`, "without")).toBe(tableBy(BIN, "with"));
  expect(withoutBytecode(built, "fanseq-command")).toEqual([]);

  // An analysis that is named on the command line has a script of its own.
  const [a, b] = ["a", "b"].map((name) => folder.write(`${name}.fa`, `>${name}\nGATTACAGGCATCGATTAGCCGTA\n`));
  execFileSync(process.execPath, [`${built}/fanseq.js`, "compare", "-a", a, "-b", b, "-o", folder.path("own")]);
  expect(withoutBytecode(built, "fanseq-command-compare")).toEqual([]);
});
