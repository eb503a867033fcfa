import { mkdtempSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MIB } from "../base/units.ts";
import { readRange } from "./bytes.ts";
import { explainTemporaryFault } from "./file-faults.ts";
import { fileStore } from "./file-store.ts";
import type { ByteRange, PartialStore } from "./stores.ts";
import { markTemporary, removeTemporary } from "./temporary.ts";

/** Partial results of a local run: in memory up to a budget, and in a temporary folder beyond it. */
export class SpillStore implements PartialStore {
  /** The bytes themselves, or the path of the file that holds them. */
  readonly #entries = new Map<string, Uint8Array | string>();
  #room: number;
  #folder: string | undefined;
  #spilled = 0;

  constructor(memoryBytes = 128 * MIB) {
    this.#room = memoryBytes;
  }

  async put(key: string, bytes: Uint8Array): Promise<void> {
    await this.delete(key);
    if (bytes.length <= this.#room) {
      this.#room -= bytes.length;
      this.#entries.set(key, bytes);
      return;
    }
    try {
      this.#folder ??= markTemporary(mkdtempSync(join(tmpdir(), "fanseq-")));
      const path = join(this.#folder, String(this.#spilled++));
      await writeFile(path, bytes);
      this.#entries.set(key, path);
    } catch (error) {
      throw explainTemporaryFault(error);
    }
  }

  async get(key: string, range?: ByteRange, room?: Uint8Array): Promise<Uint8Array | undefined> {
    const entry = this.#entries.get(key);
    if (typeof entry !== "string") return range ? entry?.subarray(range.start, range.end) : entry;
    return readRange(fileStore, await fileStore.stat(entry), range?.start, range?.end, room);
  }

  async delete(key: string): Promise<void> {
    const entry = this.#entries.get(key);
    this.#entries.delete(key);
    if (typeof entry === "string") await rm(entry);
    else if (entry) this.#room += entry.length;
  }

  dispose(): void {
    this.#entries.clear();
    if (this.#folder) removeTemporary(this.#folder);
  }
}
