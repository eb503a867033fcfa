// How a task reads its split, and how the gather checks what no task can check alone.
import { inflateRawSync } from "node:zlib";
import { InputError } from "../../base/errors.ts";
import { type LooseEnds, verifyPieces } from "../../formats/compression/checksums.ts";
import type { Inflated, Piece } from "../../formats/compression/inflater.ts";
import { openPiece, openSplitStream, type SplitStream } from "../../formats/compression/split-stream.ts";
import { BLOCK_BYTES, type Block, cutBlocks } from "../../formats/sequences/blocks.ts";
import { fetchPartial } from "../../storage/bytes.ts";
import type { Context } from "../context.ts";
import type { Job } from "../job.ts";
import type { FanOut, Finished, Round } from "../rounds.ts";
import type { FileSplit, GzipPlace, InputSplit } from "./inputs.ts";
import { type MateBlocks, OutOfStepError, readInStep } from "./mates.ts";
import { cutText, type Text } from "./text.ts";

export type { MateBlocks, Text };

type Stores = Pick<Context, "objects" | "partials">;

/** A piece of ordinary gzip that has been read to its end. */
interface ReadPiece extends LooseEnds {
  uri: string;
  bit: number;
  /** Left out at the file's end. */
  nextBit?: number;
}

/** A task's value, or why it has none, and what it leaves to be verified. */
type Reading<Value> = { pieces: ReadPiece[] } & ({ value: Value } | { outOfStep: string });

export class SplitReader {
  readonly pieces: ReadPiece[] = [];
  readonly #stores: Stores;

  constructor(stores: Stores) {
    this.#stores = stores;
  }

  /** As `readBlocks`. */
  async *blocks(split: FileSplit, blockBytes?: number): AsyncGenerator<Block> {
    yield* cutBlocks(await this.#open(split), split, blockBytes);
  }

  /** The records of a split and of its mates, side by side. */
  mates(split: InputSplit, blockBytes = BLOCK_BYTES): AsyncGenerator<MateBlocks> {
    // Mates that are cut had their checksums verified when they were counted, and are read here only as far as is needed.
    const reader = split.fragments ? new SplitReader(this.#stores) : this;
    return readInStep(split, (one) => reader.blocks(one, blockBytes), blockBytes);
  }

  /** The text of a split, with no regard to records, and then the rest of the file for as long as it is asked for. */
  async *text(split: FileSplit, textBytes = BLOCK_BYTES): AsyncGenerator<Text> {
    yield* cutText(await this.#open(split), split.start === 0, textBytes);
  }

  /** A split of ordinary gzip, with its window at hand. */
  async pieceOf({ file, gzip }: FileSplit): Promise<Piece> {
    const { windowKey, ...piece }: GzipPlace = gzip ?? { bit: 0, endBit: 8 * file.size };
    if (windowKey === undefined) return piece;
    return { ...piece, window: inflateRawSync(await fetchPartial(this.#stores.partials, windowKey)) };
  }

  /** Leaves a piece to be verified. */
  noteInflated({ file, end, gzip }: FileSplit, { closed, open, rest }: Inflated): void {
    const { bit, endBit } = gzip as GzipPlace;
    this.pieces.push({
      closed,
      open,
      uri: file.uri,
      bit,
      nextBit: rest?.bit ?? (end < file.size ? endBit : undefined),
    });
  }

  async #open(split: FileSplit): Promise<SplitStream> {
    const [{ objects }, { file, start, end, gzip }] = [this.#stores, split];
    if (!gzip) return openSplitStream(objects, file, start, end);
    return openPiece(objects, file, await this.pieceOf(split), (inflated) => this.noteInflated(split, inflated));
  }
}

/** Every task after the place where mates part would fail too, so the gather raises that, and names the first place. */
export async function readWith<Value>(
  stores: Stores,
  read: (reader: SplitReader) => Promise<Value>,
): Promise<Reading<Value>> {
  const reader = new SplitReader(stores);
  try {
    return { value: await read(reader), pieces: reader.pieces };
  } catch (error) {
    if (error instanceof OutOfStepError) return { outOfStep: error.message, pieces: [] };
    throw error;
  }
}

function* inFileOrder(uri: string, pieces: Map<number, ReadPiece>): Generator<ReadPiece> {
  for (let bit: number | undefined = 0; bit !== undefined; ) {
    const piece: ReadPiece | undefined = pieces.get(bit);
    if (!piece) throw new Error(`No task read ${uri} from bit ${bit} to its split's end, so it cannot be verified.`);
    yield piece;
    bit = piece.nextBit;
  }
}

/** The tasks' own values. After the last, it verifies every gzip file that they read in pieces. */
export async function* verified<Task, Value>(finished: Finished<Task, Reading<Value>>): Finished<Task, Value> {
  const files = new Map<string, Map<number, ReadPiece>>();
  for await (const { task, value: reading } of finished) {
    if ("outOfStep" in reading) throw new InputError(reading.outOfStep);
    for (const piece of reading.pieces) files.set(piece.uri, (files.get(piece.uri) ?? new Map()).set(piece.bit, piece));
    yield { task, value: reading.value };
  }
  for (const [uri, pieces] of files) verifyPieces(uri, inFileOrder(uri, pieces));
}

/**
 * The round that first reads the splits. Each must be read to its end by at least one task, with the reader that
 * `run` is given: the gather then verifies the checksums of gzip, of which no task sees more than a part.
 */
export function readingSplits<J extends Job, From extends FanOut, Value, To extends FanOut>(round: {
  name: string;
  run(common: From["common"], task: From["tasks"][number], context: Context<J>, reader: SplitReader): Promise<Value>;
  gather: Round<J, From, Value, To>["gather"];
}): Round<J, From, Reading<Value>, To> {
  return {
    name: round.name,
    run: (common, task, context) => readWith(context, (reader) => round.run(common, task, context, reader)),
    gather: (common, finished, context) => round.gather(common, verified(finished), context),
  };
}
