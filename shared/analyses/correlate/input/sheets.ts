// From files to sheets: blocks of parsed values, with the names of their genes and patients.

import { InputError } from "../../../base/errors.ts";
import { inOrder } from "../../../base/in-order.ts";
import { formatCount } from "../../../base/units.ts";
import { openSplitStream } from "../../../formats/compression/split-stream.ts";
import { BLOCK_BYTES, type Block, cutBlocks, releaseBlock } from "../../../formats/sequences/blocks.ts";
import { wholeFile } from "../../../formats/sequences/splits.ts";
import { type LargeTable, lineNumberOf, openLargeTable } from "../../../formats/tables/large-table.ts";
import { excerpt } from "../../../formats/text.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { InputSplit } from "../../../pipeline/splitting/inputs.ts";
import type { SplitReader } from "../../../pipeline/splitting/reading.ts";
import { isShared } from "../../../threads/shared-memory.ts";
import { type CorrelateJob, REFERENCES } from "../job.ts";
import type { Layout } from "../layout/grid.ts";
import { readLayout } from "../layout/layout.ts";
import { type InputFile, REQUESTS_AHEAD } from "./files.ts";
import type { Records } from "./parse-records.ts";
import { fileSampleKey } from "./sample-names.ts";

type Parsers = typeof import("./parse-matrix.ts") & typeof import("./parse-records.ts");

export interface Matrix {
  genes: string[];
  patients: string[];
  /** Gene by gene or, if transposed, patient by patient. */
  values: Float64Array;
  transposed: boolean;
}

export type Sheet = Matrix | Records;

/** A whole file that nobody has looked into yet, or a split of one whose layout is known. */
export type Part = InputFile & { cut?: { split: InputSplit; layout: Layout } };

export interface Source extends Pick<InputFile, "isAgainst"> {
  table: LargeTable;
  layout: Layout;
}

/** Whole lines of data. */
export interface Lines {
  source: Source;
  bytes: Uint8Array;
}

/** Undefined if the file has no data. */
export async function openSource(
  file: InputFile,
  table: LargeTable,
  { job, warn }: Context<CorrelateJob>,
): Promise<Source | undefined> {
  const { isAlone, isAgainst } = file;
  const transpose = isAgainst ? (job.transposeAgainst ?? job.transpose) : job.transpose;
  const layout = await readLayout(table, { ...job, transpose, isAlone, isAgainst }, warn);
  if (layout === undefined) warn(`${file.stored.uri} has no data.`);
  return layout && { table, layout, isAgainst };
}

async function* linesIn(source: Source, blocks: AsyncIterable<Block>, dataStart: number): AsyncGenerator<Lines> {
  for await (const block of blocks) {
    const bytes = block.bytes.subarray(Math.max(0, dataStart - block.offset));
    if (bytes.length > 0) yield { source, bytes };
    else releaseBlock(block);
  }
}

async function openPart(
  part: Part,
  context: Context<CorrelateJob>,
  reader: SplitReader,
): Promise<{ source: Source; lines: Lines[] | AsyncIterable<Lines> } | undefined> {
  if (part.cut) {
    const { split, layout } = part.cut;
    const source = { table: { file: split.file, objects: context.objects }, layout, isAgainst: part.isAgainst };
    return {
      source,
      lines: linesIn(source, reader.blocks(split), split.start === 0 ? layout.dataStart : Number.NEGATIVE_INFINITY),
    };
  }
  const source = await openSource(part, await openLargeTable(context.objects, part.stored, context.warn), context);
  if (source === undefined) return undefined;
  const { table, layout } = source;
  if (table.text) return { source, lines: [{ source, bytes: table.text.subarray(layout.dataStart) }] };
  const blocks = cutBlocks(openSplitStream(table.objects, table.file), wholeFile(table.file));
  return { source, lines: linesIn(source, blocks, layout.dataStart) };
}

function release({ bytes }: Lines): void {
  if (isShared(bytes)) releaseBlock({ bytes });
}

/** The hundreds of small compressed files in a batch must not each hold a block's memory. */
function compacted(lines: Lines): Lines {
  if (4 * lines.bytes.length >= lines.bytes.buffer.byteLength) return lines;
  const bytes = new Uint8Array(lines.bytes);
  release(lines);
  return { ...lines, bytes };
}

/**
 * What one call of a thread parses: one block of a matrix, or about a block of records from any number of files.
 * The parts are of one side. `onOpen` is told of each file once, with its first part.
 */
export async function* batchesOf(
  parts: Part[],
  context: Context<CorrelateJob>,
  reader: SplitReader,
  onOpen: (source: Source) => void,
): AsyncGenerator<Lines[]> {
  const total = parts.reduce((sum, { stored, cut }) => sum + (cut ? cut.split.end - cut.split.start : stored.size), 0);
  let batch: Lines[] = [];
  let [size, done] = [0, 0];
  for await (const opened of inOrder(parts, REQUESTS_AHEAD, (part) => openPart(part, context, reader))) {
    if (opened && !parts[0].cut?.split.start) onOpen(opened.source);
    for await (const lines of opened?.lines ?? []) {
      const isMatrix = lines.source.layout.reading.kind !== "records";
      if (batch.length > 0 && (isMatrix || size + lines.bytes.length > BLOCK_BYTES)) {
        yield batch;
        [batch, size] = [[], 0];
      }
      done += lines.bytes.length;
      context.progress(Math.min(0.9, done / total));
      if (isMatrix) yield [lines];
      else {
        batch.push(compacted(lines));
        size += lines.bytes.length;
      }
    }
  }
  if (batch.length > 0) yield batch;
}

export async function parseBatch(batch: Lines[], { job, threads }: Context<CorrelateJob>): Promise<Sheet> {
  const work = threads.work<Parsers>();
  const texts = batch.map(({ bytes, source }) => ({ bytes, grid: source.layout.grid }));
  const { columns, reading } = batch[0].source.layout;
  // Bit 0 stands for the lines of a long table, which have no reference.
  const wanted = job.reference ? 1 | (2 << REFERENCES.indexOf(job.reference)) : -1;
  const parsed = await (reading.kind === "records" ? work.parseRecords(texts, wanted) : work.parseMatrix(texts[0]));
  batch.forEach(release);
  if ("fault" in parsed) {
    const { table, layout } = batch[parsed.text].source;
    const line = formatCount(await lineNumberOf(table, parsed.line, layout.dataStart));
    const heading = columns[parsed.column ?? -1];
    throw new InputError(
      `${table.file.uri}, line ${line}${heading ? `, column ${excerpt(heading)}` : ""}: ${parsed.fault}`,
    );
  }
  if ("gene" in parsed) return parsed;
  const { names, values } = parsed;
  if (reading.transposed) return { genes: columns, patients: names, values, transposed: true };
  const patients = reading.kind === "sample" ? [fileSampleKey(columns[0], batch[0].source.table.file.uri)] : columns;
  return { genes: names, patients, values, transposed: false };
}
