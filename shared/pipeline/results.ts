import { resolve } from "node:path";
import { InputError } from "../base/errors.ts";
import { MIB } from "../base/units.ts";
import type { Draft, ObjectStore, Piece, PieceStore } from "../storage/stores.ts";

export interface ResultWriter {
  /** Small writes are gathered before they are stored. Await each call, and leave the bytes unchanged afterwards. */
  write(content: Uint8Array | string): Promise<void>;
  /** Adds a piece that a task wrote. In S3 it is copied unread, unless it, or what is written before it, is under 5 MiB. */
  append(piece: Piece): Promise<void>;
}

type Content = Uint8Array | string | Iterable<Uint8Array | string>;

const FLUSH_BYTES = MIB;

/** The result files of one run. None appears until all are complete. */
export class Results {
  readonly #objects: ObjectStore;
  readonly #prefix: string;
  readonly #inputs: Set<string>;
  readonly #pieces: PieceStore | undefined;
  readonly #open: { suffix: string; draft: Draft; flush(): Promise<void> }[] = [];
  #finished = 0;

  constructor(objects: ObjectStore, prefix: string, inputs: string[] = [], pieces?: PieceStore) {
    this.#pieces = pieces;
    this.#inputs = new Set(inputs.map((path) => resolve(path)));
    this.#objects = objects;
    this.#prefix = prefix;
  }

  get suffixes(): string[] {
    return this.#open.map(({ suffix }) => suffix);
  }

  isInput(suffix: string): boolean {
    return this.#inputs.has(resolve(this.#prefix + suffix));
  }

  /** Starts the file named PREFIX followed by `suffix`, such as ".hits.tsv". */
  async create(suffix: string): Promise<ResultWriter> {
    if (this.isInput(suffix))
      throw new InputError(`${this.#prefix + suffix} is an input, and a result would replace it. Choose another -o.`);
    const draft = await this.#objects.create(this.#prefix + suffix);
    let held: Uint8Array[] = [];
    let pending = 0;
    const flush = async (): Promise<void> => {
      const bytes = held.length === 1 ? held[0] : Buffer.concat(held);
      held = [];
      pending = 0;
      if (bytes.length > 0) await draft.write(bytes);
    };
    this.#open.push({ suffix, draft, flush });
    return {
      async write(content) {
        const bytes = typeof content === "string" ? Buffer.from(content) : content;
        if (bytes.length >= FLUSH_BYTES) await flush();
        held.push(bytes);
        pending += bytes.length;
        if (pending >= FLUSH_BYTES) await flush();
      },
      append: async (piece) => {
        if (!this.#pieces) throw new Error("These results were opened without a store of pieces.");
        await flush();
        await this.#pieces.appendTo(draft, piece);
      },
    };
  }

  async write(suffix: string, content: Content): Promise<void> {
    const writer = await this.create(suffix);
    const parts = typeof content === "string" || content instanceof Uint8Array ? [content] : content;
    for (const part of parts) await writer.write(part);
  }

  /** Stores all that is left of the files so far. Nothing more may be written to them. */
  async finish(): Promise<void> {
    for (; this.#finished < this.#open.length; this.#finished++) {
      const { draft, flush } = this.#open[this.#finished];
      await flush();
      await draft.finish();
    }
  }

  /** Files appear in the order in which they were created. */
  async commit(): Promise<void> {
    await this.finish();
    for (const { draft } of this.#open) await draft.commit();
  }

  async discard(): Promise<void> {
    await Promise.allSettled(this.#open.map(({ draft }) => draft.discard()));
  }
}
