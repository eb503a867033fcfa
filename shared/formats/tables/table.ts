// Reads a whole table, however it was saved: a library, a count table or a sample sheet.

import { InputError } from "../../base/errors.ts";
import { LIMITS } from "../../base/limits.ts";
import { formatBytes, formatCount } from "../../base/units.ts";
import { asBuffer } from "../../storage/bytes.ts";
import type { ObjectStore, StoredFile } from "../../storage/stores.ts";
import { inflateWhole, readWhole, type SizeLimit } from "../compression/whole-file.ts";
import { refuseOtherFormats } from "../other-formats.ts";
import { decodeText, isLegacyText } from "../text.ts";
import { declaredDelimiter, detectDelimiter, LineFault, readRow } from "./rows.ts";

export interface Table {
  uri: string;
  /** Trimmed cells. Rows with nothing in them are left out. */
  rows: string[][];
  /** The line of the file, or row of the sheet, on which each row begins. */
  lines: number[];
  /** " " stands for runs of spaces. A workbook has none. */
  delimiter?: string;
  /** Anything that the user should be told about how the file was read. */
  warnings: string[];
}

const TABLE_SIZE: SizeLimit = {
  bytes: LIMITS.tableBytes,
  fault: (uri) =>
    new InputError(
      `${uri} holds more than ${formatBytes(LIMITS.tableBytes)}, the limit for a table. Is it the right file?`,
    ),
};

export function isZip(head: Uint8Array): boolean {
  return head[0] === 0x50 && head[1] === 0x4b && head[2] === 3 && head[3] === 4;
}

/** Counts before any text is made of the bytes, or cut up, since that takes many times their memory. */
function checkCount(uri: string, text: Buffer | string, mark: string, most: number, things: string): void {
  let count = 0;
  for (let at = text.length > most ? text.indexOf(mark) : -1; at >= 0; at = text.indexOf(mark, at + 1)) {
    if (++count <= most) continue;
    const limit = `${formatCount(most)} ${things}, the limit for a table`;
    throw new InputError(`${uri} has more than ${limit}. Is it the right file?`);
  }
}

/** A file's text, with LF line ends, once gzip or zip is taken off. A workbook's has tabs between its cells. */
export interface Content extends Pick<Table, "uri" | "warnings"> {
  text: string;
  isWorkbook?: boolean;
}

/** A table's file as it is stored. Another thread can parse it. */
export interface RawTable {
  uri: string;
  bytes: Uint8Array;
}

export async function readRaw(objects: ObjectStore, source: string | StoredFile): Promise<RawTable> {
  const file = typeof source === "string" ? await objects.stat(source) : source;
  return { uri: file.uri, bytes: await readWhole(objects, file, TABLE_SIZE) };
}

export async function contentOf({ uri, bytes }: RawTable): Promise<Content> {
  bytes = await inflateWhole(uri, bytes, TABLE_SIZE);
  if (isZip(bytes)) {
    const inner = await (await import("./workbook.ts")).openArchive(uri, bytes);
    if ("text" in inner) return { uri, isWorkbook: true, ...inner };
    bytes = await inflateWhole(uri, inner.bytes, TABLE_SIZE);
  }
  refuseOtherFormats(uri, bytes);
  // A library in FASTA has a few lines for each row.
  for (const lineEnd of "\n\r") checkCount(uri, asBuffer(bytes), lineEnd, 4 * LIMITS.tableRows, "lines");
  const warnings: string[] = [];
  const text = tableText(uri, bytes, (warning) => warnings.push(warning));
  return { uri, warnings, text: text.includes("\r") ? text.replace(/\r{0,2}\n|\r/g, "\n") : text };
}

/** Refuses what is not text, and warns of text that may be misread. */
export function tableText(uri: string, bytes: Uint8Array, warn: (message: string) => void): string {
  const text = decodeText(bytes);
  if (text.includes("\0")) throw new InputError(`${uri} is not text. Save the table as CSV, TSV or xlsx.`);
  if (isLegacyText(bytes))
    warn(`${uri} is not UTF-8, and was read as Windows-1252. If accented names look wrong, save it as UTF-8.`);
  return text;
}

export async function readContent(objects: ObjectStore, source: string | StoredFile): Promise<Content> {
  return contentOf(await readRaw(objects, source));
}

/** `delimiter` overrides the one that would be detected. */
export async function tableOf({ uri, text, warnings, isWorkbook }: Content, delimiter?: string): Promise<Table> {
  const declared = declaredDelimiter(text);
  const mark = isWorkbook ? "\t" : (delimiter ?? declared ?? detectDelimiter(text));
  checkCount(uri, text, "\n", LIMITS.tableRows, "rows");
  checkCount(uri, text, mark, LIMITS.tableCells, "cells");
  const table: Table = { uri, rows: [], lines: [], delimiter: isWorkbook ? undefined : mark, warnings };
  for (let at = declared ? text.search(/\n|$/) : 0, line = 1; at < text.length; line++) {
    try {
      const { cells, end } = readRow(text, mark, at);
      at = end + 1;
      if (!cells.some(Boolean)) continue;
      table.rows.push(cells);
      table.lines.push(line);
    } catch (error) {
      throw error instanceof LineFault ? new InputError(`${uri}, row ${line}: ${error.message}`) : error;
    }
  }
  if (table.rows.length === 0) throw new InputError(`${uri} is empty. Check that it was copied whole.`);
  return table;
}

export async function parseTable(raw: RawTable): Promise<Table> {
  return tableOf(await contentOf(raw));
}

export async function readTable(objects: ObjectStore, source: string | StoredFile): Promise<Table> {
  return parseTable(await readRaw(objects, source));
}

/** A column's name without case, spaces or punctuation, to compare with known names. */
export function columnKey(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, "");
}

/** The column with the earliest of these keys for its name, or -1. */
export function findColumn(header: string[], keys: string[]): number {
  const found = header.map(columnKey);
  return keys.map((key) => found.indexOf(key)).find((column) => column >= 0) ?? -1;
}
