// Things from outside the project. A test that lacks one is skipped with a message, or fails if CI is set.
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";

function need(context, found, what): string {
  if (found) return found;
  if (process.env.CI) throw new Error(`This test needs ${what}, which CI must provide.`);
  // The default reporter counts skipped tests, and does not show their notes.
  process.stderr.write(`Skipped "${context.task.name}": it needs ${what}.\n`);
  return context.skip(`needs ${what}`);
}

/** The path of a file in ../shared/data. */
export function sharedData(context, name) {
  const path = resolve(import.meta.dirname, "../../../shared/data", name);
  return need(context, existsSync(path) && path, `../shared/data/${name}`);
}

/** The path of a file or folder in ../shared/cases. */
export function sharedCase(context, name) {
  const path = resolve(import.meta.dirname, "../../../shared/cases", name);
  return need(context, existsSync(path) && path, `../shared/cases/${name}`);
}

/** The slowest tests are left to `npm run test:aws`, which .ci/run calls for them, so that `npm test` stays short. */
export const SLOW = { skip: !process.env.FANSEQ_SLOW };

/** The path of the first of these programs that is on PATH. */
export function program(context, ...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return need(context, names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync), names[0]);
}

/** A file that a Debian package installs. */
export function packageFile(context, path, debianPackage) {
  return need(context, existsSync(path) && path, `the Debian package ${debianPackage}`);
}
