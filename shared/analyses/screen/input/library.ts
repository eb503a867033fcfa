// Reads a guide library as it is distributed.
import { InputError } from "../../../base/errors.ts";
import { LIMITS } from "../../../base/limits.ts";
import { formatCount, formatPercent, formatSome, plural } from "../../../base/units.ts";
import { contentOf, type RawTable } from "../../../formats/tables/table.ts";
import { excerpt } from "../../../formats/text.ts";
import { type Constructs, ConstructTable, packConstructs } from "../matching/constructs.ts";
import { GUIDE_LENGTHS } from "../matching/packed-guides.ts";
import { asDna } from "./guide-columns.ts";
import { type ColumnChoice, completeNames, type GuideNames } from "./guide-names.ts";
import { type Entries, entriesOf } from "./library-entries.ts";
import { guidesIn, JOINER } from "./vector-sequence.ts";

export interface Library extends GuideNames, Pick<Entries, "header" | "cells"> {
  uri: string;
  /** Distinct, in capitals, with T for U. The guides of a construct are joined by "+". */
  sequences: string[];
  /** The same as a column for each guide of a construct. */
  guides: string[][];
  /** For each row, the number of its sequence. */
  sequenceOfRow: Uint32Array;
  /** What messages call each guide of a construct. */
  guideNames: string[];
  /** How the file was understood. */
  how: string;
}

export interface PackedLibrary extends Constructs, Pick<Library, "guideNames"> {}

type Column = Entries["columns"][number];

const IS_BASE = Uint8Array.from({ length: 256 }, (_, byte) => Number("ACGT".includes(String.fromCharCode(byte))));
const MOST_GUIDES_IN_A_CONSTRUCT = 8;
/** In a library with fewer repeats than this, their share means nothing. */
const LEAST_SUSPECT_REPEATS = 5;

/** A column whose cells join several guides, as a column for each. A stray sign in one guide joins nothing. */
function unjoined({ name, cells }: Column): Column[] {
  const isJoined = (cell: string): boolean => JOINER.test(cell);
  const hasConstructs = cells.some((cell) => cell.length > GUIDE_LENGTHS.most && isJoined(cell));
  if (!hasConstructs && !cells.every(isJoined)) return [{ name, cells }];
  const pieces = cells.map((cell) => cell.split(JOINER));
  const most = pieces.reduce((longest, { length }) => Math.max(longest, length), 0);
  return Array.from({ length: Math.min(most, MOST_GUIDES_IN_A_CONSTRUCT + 1) }, (_, i) => ({
    name,
    cells: pieces.map((own) => own[i] ?? ""),
  }));
}

/** A pattern would branch on each base, and take several times as long. */
function arePlainDna(cells: string[]): boolean {
  const bytes = Buffer.from(cells.join(""));
  for (let at = 0; at < bytes.length; at++) if (!IS_BASE[bytes[at]]) return false;
  return true;
}

/** The guides alone, a column for each. A piece that is the same in every row is vector. */
function guideColumns(written: Column[]): Column[] {
  const columns = written
    .flatMap(unjoined)
    .flatMap(({ name, cells }) =>
      guidesIn(arePlainDna(cells) ? cells : cells.map(asDna)).map((guides) => ({ name, cells: guides })),
    );
  const varying = columns.filter(({ cells }) => cells.some((cell) => cell !== cells[0]));
  return columns.length > 1 && varying.length > 0 ? varying : columns;
}

function checkGuides(uri: string, lines: number[], columns: Column[]): void {
  if (columns.length > MOST_GUIDES_IN_A_CONSTRUCT) {
    throw new InputError(
      `${uri} has more than ${MOST_GUIDES_IN_A_CONSTRUCT} guides in a row, which is the limit. Name their columns with --sequence-column.`,
    );
  }
  for (const { cells } of columns) {
    const isPlain = arePlainDna(cells);
    cells.forEach((guide, row) => {
      if (guide === "" && columns.length > 1) return;
      const fault = (cause: string): InputError =>
        new InputError(`${uri}, line ${lines[row]}: the guide ${excerpt(guide)} ${cause}`);
      if (!isPlain && !arePlainDna([guide]))
        throw fault("has letters other than A, C, G, T and U. Correct it, or remove the row.");
      if (guide.length >= GUIDE_LENGTHS.least && guide.length <= GUIDE_LENGTHS.most) return;
      throw fault(
        `has ${guide.length} bases, and guides must have ${GUIDE_LENGTHS.least} to ${GUIDE_LENGTHS.most}. Give the spacer without vector sequence, or name its column with --sequence-column.`,
      );
    });
  }
}

function describe({ how, ids, columns: written }: Entries, columns: Column[]): string {
  const rows =
    columns.length > 1 ? `${plural(ids.length, "construct")} of ${columns.length} guides` : plural(ids.length, "guide");
  const bases = (some: Column[]): number => some.map(({ cells }) => cells[0].replace(/[^A-Z]/gi, "")).join("").length;
  const stripped = bases(written) - bases(columns);
  return `${rows}; ${how}${stripped > 0 ? `; without ${plural(stripped, "base")} of vector or PAM in each` : ""}`;
}

export async function parseLibrary(
  raw: RawTable,
  choice: ColumnChoice,
  warn: (message: string) => void,
): Promise<Library> {
  const { uri } = raw;
  const content = await contentOf(raw);
  for (const message of content.warnings) warn(message);
  const entries = await entriesOf(content, choice, warn);
  if (entries.ids.length > LIMITS.guides)
    throw new InputError(
      `${uri} has more than ${formatCount(LIMITS.guides)} guides, which is the limit. Is it the library?`,
    );
  const names = completeNames(uri, entries.ids, entries.genes, warn);
  const columns = guideColumns(entries.columns);
  checkGuides(uri, entries.lines, columns);

  const numbers = new Map<string, number>();
  const repeats: string[] = [];
  const isFirst = new Uint8Array(entries.ids.length);
  const sequenceOfRow = new Uint32Array(entries.ids.length).map((_, row) => {
    const sequence = columns.length > 1 ? columns.map(({ cells }) => cells[row]).join("+") : columns[0].cells[row];
    const known = numbers.get(sequence);
    isFirst[row] = Number(known === undefined);
    if (known === undefined) numbers.set(sequence, numbers.size);
    else repeats.push(names.ids[row]);
    return known ?? numbers.size - 1;
  });
  if (repeats.length > 0) {
    warn(
      `${uri} has ${plural(repeats.length, "row")} with the same sequence as an earlier one (${formatSome(repeats)}). Each such row gets the sequence's whole count.`,
    );
  }
  const isOwnColumn = new Set(columns.map(({ name }) => name)).size === columns.length;
  const guideNames = columns.map(({ name }, i) =>
    columns.length === 1 ? "guide" : `guide ${i + 1}${isOwnColumn ? ` (${name})` : ""}`,
  );
  const { header, cells } = entries;
  return {
    ...names,
    uri,
    sequences: [...numbers.keys()],
    guides: columns.map((column) => column.cells.filter((_, row) => isFirst[row])),
    sequenceOfRow,
    guideNames,
    header,
    cells,
    how: describe(entries, columns),
  };
}

/** A design that was not understood shows in rows that cannot be told apart. */
function refuseSharedSequences({ uri, sequences, sequenceOfRow }: Library): void {
  const uses = new Uint32Array(sequences.length);
  for (const sequence of sequenceOfRow) uses[sequence]++;
  const sharing = uses.reduce((rows, count) => rows + (count > 1 ? count : 0), 0);
  if (2 * sharing <= sequenceOfRow.length || sequenceOfRow.length - sequences.length < LEAST_SUSPECT_REPEATS) return;
  const most = uses.reduce((a, b) => Math.max(a, b));
  throw new InputError(
    `${uri}: ${formatPercent(sharing, sequenceOfRow.length)} of the rows share their sequence with another, and ${formatCount(most)} have ${sequences[uses.indexOf(most)]}, so a read would count for many rows. If a second guide or a barcode tells them apart, name all the columns, as in --sequence-column A,B. If not, list each sequence once.`,
  );
}

/** The library as reads are counted against it. One whose rows the reads could not tell apart is refused. */
export function packLibrary(library: Library): PackedLibrary {
  const { uri, ids, guides, sequenceOfRow, guideNames } = library;
  refuseSharedSequences(library);
  const constructs = packConstructs(guides);
  if (constructs.members.some((guide) => guide < 0)) {
    const [lookalike] = new ConstructTable(constructs, [...guideNames.keys()]).lookalikes();
    const [whole, partial] = lookalike?.map((construct) => ids[sequenceOfRow.indexOf(construct)]) ?? [];
    if (lookalike) {
      throw new InputError(
        `${uri}: ${partial} has only some of the guides of ${whole}, whose damaged reads would count for it. Write what the vector has in place of each missing guide, or remove the row.`,
      );
    }
  }
  return { ...constructs, guideNames };
}
