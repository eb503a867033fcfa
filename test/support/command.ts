import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { afterAll } from "vitest";

export const BIN = resolve(import.meta.dirname, "../../dist/fanseq.js");

/** Runs the built command. */
export function fanseq(args, options = {}): Promise<{ code: number; stdout: string; stderr: string }> {
  return new Promise((done) => {
    execFile(
      process.execPath,
      [BIN, ...args.map(String)],
      { maxBuffer: 1 << 28, ...options },
      (error, stdout, stderr) => done({ code: error ? (error.code ?? -1) : 0, stdout, stderr }),
    );
  });
}

/** A folder that is removed when the test file ends. Call it at the top of the file. */
export function scratch() {
  const root = mkdtempSync(join(tmpdir(), "fanseq-test-"));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  const path = (name = "") => join(root, name);
  return {
    path,
    write(name, content) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), content);
      return path(name);
    },
    read: (name) => readFileSync(resolve(root, name), "utf8"),
  };
}

/** The rows of a result table, as objects keyed by its header. */
export function readRows(path, delimiter = "\t") {
  const [header, ...rows] = readFileSync(path, "utf8")
    .replace(/\n$/, "")
    .split("\n")
    .map((line) => line.split(delimiter));
  return rows.map((row) => Object.fromEntries(header.map((name, i) => [name, row[i]])));
}
