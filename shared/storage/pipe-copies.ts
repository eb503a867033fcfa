// A pipe can be read only once and from its start, and an analysis reads in pieces and more than once.
// So each pipe is copied to a temporary file, which stands in for it.
import { closeSync, constants, mkdtempSync, openSync, type Stats, statSync, writeFile } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { promisify } from "node:util";
import { InputError } from "../base/errors.ts";
import { explainFileFault, explainTemporaryFault } from "./file-faults.ts";
import { markTemporary, removeTemporary } from "./temporary.ts";
import { descriptorOf } from "./uri.ts";

const append = promisify(writeFile);

export interface PipeCopy {
  /** Open for reading at any position. */
  descriptor: number;
  /** Known once the pipe has ended. */
  size: Promise<number>;
  /** Stops the copying, and frees the disk. */
  release(): Promise<void>;
}

/** By device and inode, since one pipe may have several names. */
const copies = new Map<string, PipeCopy>();
const byPath = new Map<string, PipeCopy>();
let users = 0;

function statOrNothing(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** The file loses its name at once, so that nothing is left of it however the process ends. */
function openNameless(): number {
  try {
    const folder = markTemporary(mkdtempSync(join(tmpdir(), "fanseq-")));
    const descriptor = openSync(join(folder, "pipe"), "w+");
    removeTemporary(folder);
    return descriptor;
  } catch (error) {
    throw explainTemporaryFault(error);
  }
}

/** A socket waits without holding one of Node's four threads for files, so any number of pipes can wait at once. */
async function openPipe(path: string): Promise<Readable> {
  const inherited = descriptorOf(path);
  if (inherited === 0) {
    if (process.stdin.destroyed)
      throw new InputError(`${path} has been read to its end already, as the job file or by an earlier run.`);
    if (!process.stdin.isTTY) return process.stdin;
    throw new InputError(`${path} is an input, and nothing is piped into it. Write: COMMAND | fanseq ...`);
  }
  const { Socket } = await import("node:net");
  const fd = inherited ?? openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  return new Socket({ fd, readable: true, writable: false });
}

function startCopy(path: string): PipeCopy {
  const descriptor = openNameless();
  const opened = openPipe(path);
  async function copy(): Promise<number> {
    let size = 0;
    for await (const chunk of await opened) {
      await append(descriptor, chunk).catch((error) => Promise.reject(explainTemporaryFault(error, path)));
      size += chunk.length;
    }
    return size;
  }
  const size = copy().catch((error) => Promise.reject(error.code ? explainFileFault(path, error) : error));
  // A fault is raised to whoever asks for the size, and a run that has failed asks no more.
  const ended = size.catch(() => {});
  return {
    descriptor,
    size,
    async release() {
      await opened.then(
        (pipe) => pipe.destroy(),
        () => {},
      );
      await ended;
      closeSync(descriptor);
    },
  };
}

/** The copy of a pipe or of standard input, begun now if need be. Undefined for any other path. */
export function copyOf(path: string): PipeCopy | undefined {
  const known = byPath.get(path);
  if (known) return known;
  const isStandardInput = descriptorOf(path) === 0;
  const stats = isStandardInput ? undefined : statOrNothing(path);
  if (!isStandardInput && !stats?.isFIFO() && !(stats?.isSocket() && descriptorOf(path))) return undefined;
  const identity = stats ? `${stats.dev}:${stats.ino}` : "standard input";
  const copy = copies.get(identity) ?? startCopy(path);
  copies.set(identity, copy);
  byPath.set(path, copy);
  return copy;
}

/** Frees all copies once no action is left that may read them. Any that is made outside one lasts until then, or until exit. */
export async function keepingCopies<T>(action: () => Promise<T>): Promise<T> {
  users++;
  try {
    return await action();
  } finally {
    if (--users === 0) {
      const released = [...copies.values()].map((copy) => copy.release());
      copies.clear();
      byPath.clear();
      await Promise.all(released);
    }
  }
}
