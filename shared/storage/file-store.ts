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
import { codeOf, InputError, messageOf } from "../base/errors.ts";
import { KIB } from "../base/units.ts";
import type { ByteSource, Draft, ObjectStore, StoredFile } from "./stores.ts";
import { markTemporary, removeTemporary } from "./temporary.ts";
import { compareText } from "./uri.ts";

const readAt = promisify(read);
const append = promisify(writeFile);

/** A read this small is over before another thread could have woken up for it. */
const DIRECT_READ_BYTES = 256 * KIB;

const PATH_FAULTS: Record<string, string> = {
  ENOENT: "no such file or folder. Check the path",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the disk is read-only",
  ENOTDIR: "a part of this path is a file, not a folder",
  EEXIST: "a part of this path is a file, not a folder",
  EISDIR: "this is a folder, not a file",
  ELOOP: "the symbolic links in this path form a loop",
  ENAMETOOLONG: "the name is too long",
  ERR_INVALID_ARG_VALUE: "this is not a valid path",
};

/** Words a failed system call for the user. */
export function explainFileFault(path: string, error: unknown): Error {
  const code = codeOf(error) ?? "";
  if (code in PATH_FAULTS) return new InputError(`${path}: ${PATH_FAULTS[code]}.`);
  if (["ENOSPC", "EDQUOT", "EFBIG"].includes(code))
    return new Error(`${path}: there is no room for it on the disk or in your quota. Free some, and run again.`);
  return new Error(`${path}: ${messageOf(error)}`);
}

function attempt<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw explainFileFault(path, error);
  }
}

function statPath(path: string): Stats {
  if (path === "-") throw pipeFault("standard input");
  return attempt(path, () => statSync(path));
}

function pipeFault(name: string): InputError {
  return new InputError(`${name} is a pipe or a device, and fanseq reads files in pieces. Save it to a file first.`);
}

function describe(path: string, stats: Stats): StoredFile {
  if (stats.isDirectory()) throw new InputError(`${path}: ${PATH_FAULTS.EISDIR}.`);
  if (!stats.isFile()) throw pipeFault(path);
  return { uri: path, size: stats.size, version: String(stats.mtimeMs) };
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
  let descriptor: number | undefined;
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
  stat: async (path) => describe(path, statPath(path)),
  async list(path, suffix = "") {
    const stats = statPath(path);
    if (!stats.isDirectory()) return [describe(path, stats)];
    const files: StoredFile[] = [];
    await walk(path, suffix, [], files);
    return files.sort((a, b) => compareText(a.uri, b.uri));
  },
  open: openRange,
  create: async (path) => createDraft(path),
};
