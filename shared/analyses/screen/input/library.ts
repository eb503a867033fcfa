// Reads a guide library as it is distributed.
import { InputError } from "../../../base/errors.ts";
import { LIMITS } from "../../../base/limits.ts";
import { formatCount, formatSome, plural } from "../../../base/units.ts";
import { columnKey, contentOf, findColumn, type RawTable, type Table, tableOf } from "../../../formats/tables/table.ts";
import { excerpt } from "../../../formats/text.ts";
import { median } from "../../../stats/summaries.ts";
import { GUIDE_LENGTHS, type PackedGuides, packGuides } from "../matching/guide-index.ts";
import {
  type ColumnChoice,
  chosenColumn,
  completeNames,
  findNameColumns,
  GENE_HEADINGS,
  type GuideNames,
  geneInId,
} from "./guide-names.ts";

export interface Library extends GuideNames {
  /** Distinct, in capitals, with T for U. */
  sequences: string[];
  /** For each row, the number of its sequence. */
  sequenceOfRow: Uint32Array;
  /** The table's headings, if it has any, and each row's cells. FASTA has neither. */
  header: string[];
  cells: string[][];
}

/** The library's rows as they are written. */
interface Entries extends GuideNames, Pick<Library, "header" | "cells"> {
  sequences: string[];
  lines: number[];
}

const SAMPLED_ROWS = 200;
const USUAL_GUIDE_LENGTH = 20;

/** Loose enough that a guide with a slip in it is seen as one, and is refused by name. */
function looksLikeGuide(cell = ""): boolean {
  return /^[ACGTU]{4,}$/i.test(cell) || (cell.length >= 12 && cell.replace(/[ACGTUN]/gi, "").length <= cell.length / 5);
}

/** The header is the nearest row above the first guide with a known heading, or else the row just above, if it is no title. */
function headerAbove(rows: string[][], first: number, column: number): string[] {
  const isHeading = (row: string[]): boolean =>
    row.length > 1 && (/seq|spacer|grna|guide/i.test(row[column] ?? "") || findColumn(row, GENE_HEADINGS) >= 0);
  const above = rows.slice(0, first).findLast((row) => isHeading(row) && row[column]) ?? rows[first - 1] ?? [];
  return above[column] && (above.filter(Boolean).length > 1 || rows[first].length === 1) ? above : [];
}

function findSequenceColumn({ uri, rows }: Table, choice: ColumnChoice): number {
  const sample = rows.slice(0, SAMPLED_ROWS);
  const width = Math.max(...sample.map((row) => row.length));
  const candidates = Array.from({ length: width }, (_, column) => {
    const first = sample.findIndex((row) => looksLikeGuide(row[column]));
    const guides = sample.map((row) => row[column]).filter(looksLikeGuide);
    const header = first < 0 ? [] : headerAbove(sample, first, column);
    const heading = columnKey(header[column] ?? "");
    const misfit =
      (/context|pam|oligo|primer|vector|barcode$/.test(heading) ? 100 : 0) -
      (/guide|grna|spacer/.test(heading) ? 2 : 0);
    const usable = first >= 0 && 2 * guides.length >= sample.length - first;
    return {
      column,
      header,
      count: usable ? guides.length : 0,
      misfit: misfit + Math.abs(median(guides.map(({ length }) => length)) - USUAL_GUIDE_LENGTH),
    };
  });
  const most = Math.max(...candidates.map(({ count }) => count));
  const [best] = candidates.filter(({ count }) => count > most / 2).sort((a, b) => a.misfit - b.misfit);
  if (choice.sequenceColumn !== undefined)
    return chosenColumn(uri, best?.header ?? rows[0], width, choice.sequenceColumn);
  if (best) return best.column;
  throw new InputError(
    `${uri} has no column of guide sequences. It begins with ${excerpt(rows[0].join(", "))}. Is it the library?`,
  );
}

function entriesOfTable(table: Table, choice: ColumnChoice, warn: (message: string) => void): Entries {
  const column = findSequenceColumn(table, choice);
  const first = table.rows.findIndex((row) => looksLikeGuide(row[column]));
  if (first < 0) throw new InputError(`${table.uri} has no guide sequences in column ${choice.sequenceColumn}.`);
  const header = headerAbove(table.rows, first, column);
  const rows: string[][] = [];
  const lines: number[] = [];
  const skipped: string[] = [];
  for (let i = header.length > 0 ? table.rows.indexOf(header) + 1 : first; i < table.rows.length; i++) {
    const row = table.rows[i];
    if (row[column] === header[column] && row[column] !== undefined) continue;
    if (
      /^(NA|N\/A|-|)$/.test(row[column] ?? "") ||
      (i < first && !looksLikeGuide(row[column])) ||
      (row[0].startsWith("#") && !looksLikeGuide(row[column]))
    ) {
      skipped.push(String(table.lines[i]));
      continue;
    }
    rows.push(row);
    lines.push(table.lines[i]);
  }
  if (skipped.length > 0)
    warn(
      `${table.uri} has no sequence on ${plural(skipped.length, "line")} (${formatSome(skipped)}), left out of the library.`,
    );
  const isContext = (other: number): boolean =>
    rows[0][other]?.length > rows[0][column].length && /^[ACGTUN]+$/i.test(rows[0][other]);
  const others = Array.from({ length: Math.max(header.length, rows[0].length) }, (_, other) => other).filter(
    (other) => other !== column && rows.some((row) => row[other]) && !isContext(other),
  );
  const { id, gene } = findNameColumns(table.uri, header, rows, others, choice, warn);
  const cells = (at: number): string[] => rows.map((row) => (at < 0 ? "" : (row[at] ?? "")));
  return { ids: cells(id), genes: cells(gene), sequences: cells(column), lines, header, cells: rows };
}

/** The gene is given as gene=NAME or as the header's second word, or else it is part of the ID. */
function entriesOfFasta(text: string): Entries {
  const entries: Entries = { ids: [], genes: [], sequences: [], lines: [], header: [], cells: [] };
  text.split("\n").forEach((line, index) => {
    if (line.startsWith(">")) {
      const [id, word] = line.slice(1).trim().split(/\s+/);
      entries.ids.push(id);
      entries.genes.push(/\bgene[=:]([^\s\];]+)/i.exec(line)?.[1] ?? word ?? geneInId(id));
      entries.sequences.push("");
      entries.lines.push(index + 1);
    } else if (entries.ids.length > 0 && !/^[#;]/.test(line)) entries.sequences[entries.ids.length - 1] += line.trim();
  });
  return entries;
}

function checkedSequence(uri: string, line: number, written: string): string {
  const clean = /^[ACGT]*$/.test(written);
  const sequence = clean ? written : written.toUpperCase().replaceAll("U", "T");
  const fault = (cause: string): InputError =>
    new InputError(`${uri}, line ${line}: the guide ${excerpt(written)} ${cause}`);
  if (!clean && /[^ACGT]/.test(sequence))
    throw fault("has letters other than A, C, G, T and U. Correct it, or remove the row.");
  if (sequence.length < GUIDE_LENGTHS.least || sequence.length > GUIDE_LENGTHS.most) {
    throw fault(
      `has ${sequence.length} bases, and guides must have ${GUIDE_LENGTHS.least} to ${GUIDE_LENGTHS.most}. Give the spacer without vector sequence, or name its column with --sequence-column.`,
    );
  }
  return sequence;
}

export async function parseLibrary(
  raw: RawTable,
  choice: ColumnChoice,
  warn: (message: string) => void,
): Promise<Library> {
  const { uri } = raw;
  const content = await contentOf(raw);
  for (const message of content.warnings) warn(message);
  const isFasta = "text" in content && /^\s*([#;].*\s+)*>/.test(content.text.slice(0, 4096));
  const entries = isFasta ? entriesOfFasta(content.text) : entriesOfTable(await tableOf(content), choice, warn);
  if (entries.ids.length > LIMITS.guides)
    throw new InputError(
      `${uri} has more than ${formatCount(LIMITS.guides)} guides, which is the limit. Is it the library?`,
    );
  const names = completeNames(uri, entries.ids, entries.genes, warn);

  const numbers = new Map<string, number>();
  const repeats: string[] = [];
  const sequenceOfRow = new Uint32Array(entries.ids.length).map((_, row) => {
    const sequence = checkedSequence(uri, entries.lines[row], entries.sequences[row]);
    const known = numbers.get(sequence);
    if (known === undefined) numbers.set(sequence, numbers.size);
    else repeats.push(names.ids[row]);
    return known ?? numbers.size - 1;
  });
  if (repeats.length > 0) {
    warn(
      `${uri} has ${plural(repeats.length, "row")} with the same sequence as an earlier one (${formatSome(repeats)}). Each such row gets the sequence's whole count.`,
    );
  }
  return { ...names, sequences: [...numbers.keys()], sequenceOfRow, header: entries.header, cells: entries.cells };
}

export function packLibrary({ sequences }: Library): PackedGuides {
  return packGuides(sequences);
}
