import {
  closeSync,
  existsSync,
  fstatSync,
  mkdirSync,
  openSync,
  read,
  readSync,
  renameSync,
  type Stats,
  statSync,
  writeFile,
} from "node:fs";
import { readdir, realpath } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { isMainThread } from "node:worker_threads";
import { InputError } from "../base/errors.ts";
import { KIB } from "../base/units.ts";
import { explainFileFault } from "./file-faults.ts";
import { copyOf } from "./pipe-copies.ts";
import type { ByteSource, Draft, ObjectStore, StoredFile } from "./stores.ts";
import { markTemporary, removeTemporary } from "./temporary.ts";
import { compareText } from "./uri.ts";

const readAt = promisify(read);
const append = promisify(writeFile);

/** A read this small is over before another thread could have woken up for it. A pool's thread has no more to do. */
const DIRECT_READ_BYTES = isMainThread ? 256 * KIB : Number.POSITIVE_INFINITY;
/** The version of a file that is the copy of a pipe. */
const PIPED = "piped";

function attempt<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw explainFileFault(path, error);
  }
}

function statPath(path: string): Stats {
  return attempt(path, () => statSync(path));
}

function describe(path: string, stats: Stats): StoredFile {
  if (stats.isDirectory()) throw explainFileFault(path, { code: "EISDIR" });
  if (!stats.isFile())
    throw new InputError(`${path} is a device, or a pipe inside a folder. Give a file, or name the pipe itself.`);
  return { uri: path, size: stats.size, version: String(stats.mtimeMs) };
}

async function describePipe(path: string): Promise<StoredFile | undefined> {
  const copy = copyOf(path);
  return copy && { uri: path, size: await copy.size, version: PIPED };
}

async function walk(folder: string, suffix: string, ancestors: string[], files: StoredFile[]): Promise<void> {
  const real = await realpath(folder);
  if (ancestors.includes(real)) return;
  const names = await readdir(folder).catch((error) => Promise.reject(explainFileFault(folder, error)));
  for (const name of names.filter((entry) => !entry.startsWith("."))) {
    const path = join(folder, name);
    // A broken link matters only if it would have been listed.
    if (!name.endsWith(suffix) && !existsSync(path)) continue;
    const stats = statPath(path);
    if (stats.isDirectory()) await walk(path, suffix, [...ancestors, real], files);
    else if (name.endsWith(suffix)) files.push(describe(path, stats));
  }
}

function openRange(file: StoredFile, start: number, end: number): ByteSource {
  const changed = (): InputError =>
    new InputError(`${file.uri} changed during the run. Run again once it is complete.`);
  const copy = file.version === PIPED ? copyOf(file.uri) : undefined;
  let descriptor = copy?.descriptor;
  let position = start;
  return {
    async read(target) {
      const wanted = Math.min(target.length, end - position);
      if (wanted <= 0) return 0;
      if (descriptor === undefined) {
        descriptor = attempt(file.uri, () => openSync(file.uri, "r"));
        const now = describe(file.uri, fstatSync(descriptor));
        if (now.size !== file.size || now.version !== file.version) throw changed();
      }
      const count =
        wanted <= DIRECT_READ_BYTES
          ? readSync(descriptor, target, 0, wanted, position)
          : (await readAt(descriptor, target, 0, wanted, position)).bytesRead;
      if (count === 0) throw changed();
      position += count;
      return count;
    },
    async close() {
      if (copy) return;
      if (descriptor !== undefined) closeSync(descriptor);
      descriptor = undefined;
    },
  };
}

let drafts = 0;

function createDraft(path: string): Draft {
  const hidden = join(dirname(path), `.${basename(path)}.${process.pid}-${drafts++}.part`);
  attempt(path, () => mkdirSync(dirname(path), { recursive: true }));
  if (attempt(path, () => statSync(path, { throwIfNoEntry: false }))?.isDirectory()) {
    throw new InputError(`${path} is a folder, so a result cannot take its name. Choose another prefix.`);
  }
  const descriptor = attempt(path, () => openSync(hidden, "w"));
  markTemporary(hidden);
  let open = true;
  const finish = async (): Promise<void> => {
    if (!open) return;
    open = false;
    attempt(path, () => closeSync(descriptor));
  };
  return {
    write: (bytes) => append(descriptor, bytes).catch((error) => Promise.reject(explainFileFault(path, error))),
    finish,
    async commit() {
      attempt(path, () => renameSync(hidden, path));
      removeTemporary(hidden);
    },
    discard: () => finish().finally(() => removeTemporary(hidden)),
  };
}

export const fileStore: ObjectStore = {
  stat: async (path) => (await describePipe(path)) ?? describe(path, statPath(path)),
  async list(path, suffix = "") {
    const pipe = await describePipe(path);
    if (pipe) return [pipe];
    const stats = statPath(path);
    if (!stats.isDirectory()) return [describe(path, stats)];
    const files: StoredFile[] = [];
    await walk(path, suffix, [], files);
    return files.sort((a, b) => compareText(a.uri, b.uri));
  },
  open: openRange,
  handOver: ({ version }) => version !== PIPED,
  create: async (path) => createDraft(path),
};
