// Reads a table however it was saved: libraries, count tables, sample sheets and matrices all come through here.

import { InputError, messageOf } from "../../base/errors.ts";
import { LIMITS } from "../../base/limits.ts";
import { formatBytes, formatCount } from "../../base/units.ts";
import type { ObjectStore, StoredFile } from "../../storage/stores.ts";
import { refuseOtherFormats } from "../compression/gzip.ts";
import { inflateWhole, readWhole, type SizeLimit } from "../compression/whole-file.ts";
import { decodeText, isLegacyText } from "../text.ts";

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

const DELIMITERS = ["\t", ";", ",", "|", " "];
const SAMPLE_LINES = 200;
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

/** The delimiter that cuts the most lines into the same number of cells. Spaces are the last resort. */
export function detectDelimiter(text: string): string {
  const declared = /^"?sep=(.)"?\r?\n/.exec(text);
  if (declared) return declared[1];
  const lines = text
    .slice(0, 1 << 20)
    .replace(/"[^"]*"/g, "x")
    .split(/\r\n?|\n/, SAMPLE_LINES)
    .filter((line) => line.trim());
  const agreement = DELIMITERS.map((delimiter) => {
    const widths = new Map<number, number>();
    for (const line of lines) {
      const width = delimiter === " " ? line.trim().split(/ +/).length : line.split(delimiter).length;
      if (width > 1) widths.set(width, (widths.get(width) ?? 0) + 1);
    }
    return Math.max(0, ...widths.values());
  });
  // An earlier delimiter wins unless it is clearly worse: commas also stand in numbers, and spaces in names.
  const best = Math.max(...agreement.slice(0, -1));
  if (2 * best < (agreement.at(-1) as number) || best === 0) return agreement.at(-1) ? " " : "\t";
  return DELIMITERS[agreement.findIndex((count) => count >= 0.9 * best)];
}

/** Counts before anything is cut up, since a string for each cell takes many times the memory of the text. */
function checkSize(uri: string, text: string, delimiter: string): void {
  const limits = [
    ["\n", LIMITS.tableRows, "rows"],
    [delimiter, LIMITS.tableCells, "cells"],
  ] as const;
  for (const [mark, most, things] of limits) {
    let count = 0;
    for (let at = text.length > most ? text.indexOf(mark) : -1; at >= 0; at = text.indexOf(mark, at + 1)) {
      if (++count > most)
        throw new InputError(
          `${uri} has more than ${formatCount(most)} ${things}, the limit for a table. Is it the right file?`,
        );
    }
  }
}

async function splitCells(uri: string, text: string, delimiter: string): Promise<string[][]> {
  if (!text.includes('"')) {
    return text.split("\n").map((line) => (delimiter === " " ? line.trim().split(/ +/) : line.split(delimiter)));
  }
  const { default: papa } = await import("papaparse");
  const { data, errors } = papa.parse<string[]>(text, { delimiter, newline: "\n" });
  const [fault] = errors;
  if (fault)
    throw new InputError(
      `${uri}, row ${(fault.row ?? 0) + 1}: a quotation mark is not closed where its cell ends. Mend or remove it.`,
    );
  return delimiter === " " ? data.map((row) => row.filter(Boolean)) : data;
}

function tidy(uri: string, cells: string[][]): Pick<Table, "uri" | "rows" | "lines"> {
  const rows: string[][] = [];
  const lines: number[] = [];
  cells.forEach((row, index) => {
    let filled = false;
    for (let i = 0; i < row.length; i++) {
      row[i] = row[i].trim();
      filled ||= row[i] !== "";
    }
    if (!filled) return;
    rows.push(row);
    lines.push(index + 1);
  });
  if (rows.length === 0) throw new InputError(`${uri} is empty. Check that it was copied whole.`);
  return { uri, rows, lines };
}

/** A file's content once gzip or zip is taken off: text with LF line ends, or the cells of a workbook. */
export type Content = { uri: string; warnings: string[] } & ({ text: string } | { cells: string[][] });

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
    const { openArchive } = await import("./workbook.ts");
    const inner = await openArchive(uri, bytes).catch((error) => {
      throw error instanceof InputError
        ? error
        : new InputError(`${uri} is a damaged zip file or workbook (${messageOf(error)}). Save it again.`);
    });
    if ("cells" in inner) return { uri, ...inner };
    bytes = await inflateWhole(uri, inner.bytes, TABLE_SIZE);
  }
  refuseOtherFormats(uri, bytes);
  const text = decodeText(bytes);
  if (text.includes("\0")) throw new InputError(`${uri} is not text. Save the table as CSV, TSV or xlsx.`);
  const warnings = isLegacyText(bytes)
    ? [`${uri} is not UTF-8, and was read as Windows-1252. If accented names look wrong, save it as UTF-8.`]
    : [];
  return { uri, warnings, text: text.includes("\r") ? text.replace(/\r*\n|\r/g, "\n") : text };
}

export async function readContent(objects: ObjectStore, source: string | StoredFile): Promise<Content> {
  return contentOf(await readRaw(objects, source));
}

export async function tableOf(content: Content): Promise<Table> {
  const { uri, warnings } = content;
  if ("cells" in content) return { ...tidy(uri, content.cells), warnings };
  const delimiter = detectDelimiter(content.text);
  checkSize(uri, content.text, delimiter);
  const cells = await splitCells(uri, content.text.replace(/^"?sep=."?(?=\n)/, ""), delimiter);
  return { ...tidy(uri, cells), delimiter, warnings };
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
