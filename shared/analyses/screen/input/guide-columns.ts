// Which columns of a library hold its guides.
import { InputError } from "../../../base/errors.ts";
import { reverseComplement } from "../../../formats/sequences/dna.ts";
import { columnKey, findColumn, type Table } from "../../../formats/tables/table.ts";
import { excerpt } from "../../../formats/text.ts";
import { median } from "../../../stats/summaries.ts";
import { GUIDE_LENGTHS } from "../matching/packed-guides.ts";
import { chosenColumn, GENE_HEADINGS } from "./guide-names.ts";
import { guidesIn, JOINER } from "./vector-sequence.ts";

/** A column of DNA. */
interface Candidate {
  column: number;
  header: string[];
  count: number;
  /** How unlike a column of guides its heading and its lengths are. */
  misfit: number;
  /** From rows all through the table, since one guide may stand in hundreds on end. */
  cells: string[];
}

const SAMPLED_ROWS = 200;
const USUAL_GUIDE_LENGTH = 20;
const SHORTEST_SECOND_GUIDE = 15;
const OTHER_DNA = /context|pam|oligo|primer|vector|barcode$|reporter|sensor|surrogate/;
const NO_SECOND_GUIDE =
  /^dr\d*$|repeat|scaffold|tracr|linker|adapt[eo]r|promoter|flank|upstream|downstream|homology|donor|template|extension|amplicon|^(umi|ibar|bc|pbs|rtt)\d*$/;
/** Two sequences are versions of one if they have a stretch this long in common, on either strand. */
const COMMON_BASES = 8;

/** Loose enough that a guide with a slip in it is seen as one, and is refused by name. */
export function looksLikeGuide(cell = ""): boolean {
  return /^[ACGTU]{4,}$/i.test(cell) || (cell.length >= 12 && cell.replace(/[ACGTUN]/gi, "").length <= cell.length / 5);
}

export function asDna(cell: string): string {
  return /^[ACGT]*$/.test(cell) ? cell : cell.toUpperCase().replaceAll("U", "T");
}

/** The header is the nearest row above the first guide with a known heading, or else the row just above, if it is no title. */
export function headerAbove(rows: string[][], first: number, column: number): string[] {
  const isHeading = (row: string[]): boolean =>
    row.length > 1 && (/seq|spacer|grna|guide/i.test(row[column] ?? "") || findColumn(row, GENE_HEADINGS) >= 0);
  const above = rows.slice(0, first).findLast((row) => isHeading(row) && row[column]) ?? rows[first - 1] ?? [];
  return above[column] && (above.filter(Boolean).length > 1 || rows[first].length === 1) ? above : [];
}

/** "A,B" as two columns, unless it is one heading. */
export function chosenColumns(uri: string, header: string[], width: number, choice: string | number): number[] {
  const names = header.includes(String(choice)) ? [choice] : String(choice).split(/\s*,\s*/);
  const columns = names.map((name) => chosenColumn(uri, header, width, name));
  if (new Set(columns).size < columns.length) throw new InputError(`${choice} names one column of ${uri} twice.`);
  return columns;
}

function findCandidates(rows: string[][], width: number): Candidate[] {
  const top = rows.slice(0, SAMPLED_ROWS);
  const stride = Math.max(1, rows.length / SAMPLED_ROWS);
  // The golden ratio keeps the rows from falling in step with a library that pairs every guide with every other.
  const spread = top.map((_, i) => rows[Math.floor(stride * (i + ((i * 0.618034) % 1) * (1 - 1 / stride)))]);
  const candidates = Array.from({ length: width }, (_, column) => {
    const first = top.findIndex((row) => looksLikeGuide(row[column]));
    const guides = top.map((row) => row[column]).filter(looksLikeGuide);
    const header = first < 0 ? [] : headerAbove(top, first, column);
    const heading = columnKey(header[column] ?? "");
    const misfit = (OTHER_DNA.test(heading) ? 100 : 0) - (/guide|grna|spacer/.test(heading) ? 2 : 0);
    return {
      column,
      header,
      count: first >= 0 && 2 * guides.length >= top.length - first ? guides.length : 0,
      misfit: misfit + Math.abs(median(guides.map((guide) => guide.split(JOINER)[0].length)) - USUAL_GUIDE_LENGTH),
      cells: spread.map((row) => (looksLikeGuide(row[column]) ? asDna(row[column]) : "")),
    };
  });
  return candidates.filter(({ cells, count }) => count > 0 || cells.filter(Boolean).length > 1);
}

/** A short one may be a gene, such as GATA. */
function isConstant({ cells }: Candidate): boolean {
  const filled = cells.filter(Boolean);
  return filled.length > 1 && filled[0].length >= COMMON_BASES && filled.every((cell) => cell === filled[0]);
}

function shareStretch(a: string, b: string): boolean {
  const strands = `${b} ${reverseComplement(Buffer.from(b))}`;
  for (let at = 0; at + COMMON_BASES <= a.length; at++)
    if (strands.includes(a.slice(at, at + COMMON_BASES))) return true;
  return false;
}

/** A context, a reporter, an oligo or a parent guide has much of the guide's own sequence in most rows. */
function isVersionOf(other: Candidate, guide: Candidate): boolean {
  const [others, guides] = [other, guide].map(({ cells }) => guidesIn(cells));
  const rows = other.cells.flatMap((cell, row) => (cell && guide.cells[row] ? row : []));
  const alike = rows.filter((row) => others.some((a) => guides.some((b) => shareStretch(a[row], b[row]))));
  return 2 * alike.length > rows.length;
}

function couldBeGuide(candidate: Candidate, header: string[]): boolean {
  const heading = columnKey(header[candidate.column] ?? "");
  const lengths = guidesIn(candidate.cells)[0].flatMap(({ length }) => length || []);
  return (
    !OTHER_DNA.test(heading) &&
    !NO_SECOND_GUIDE.test(heading) &&
    lengths.every((length) => length >= SHORTEST_SECOND_GUIDE && length <= GUIDE_LENGTHS.most)
  );
}

/** The columns of guides, in the order of the construct, and those that have one sequence in every row. */
export function findGuideColumns(
  { uri, rows }: Table,
  choice?: string | number,
): { guides: number[]; constant: number[] } {
  const width = Math.max(...rows.slice(0, SAMPLED_ROWS).map((row) => row.length));
  const candidates = findCandidates(rows, width);
  const varying = candidates.filter((candidate) => !isConstant(candidate));
  const constant = candidates.filter(isConstant).map(({ column }) => column);
  const ranked = (varying.some(({ count }) => count > 0) ? varying : candidates).toSorted(
    (a, b) => (a.count > 0 ? a.misfit : 1000) - (b.count > 0 ? b.misfit : 1000),
  );
  const most = Math.max(...ranked.map(({ count }) => count));
  const best = ranked.find(({ count }) => count > most / 2);
  if (choice !== undefined) return { guides: chosenColumns(uri, best?.header ?? rows[0], width, choice), constant };
  if (!best) {
    throw new InputError(
      `${uri} has no column of guide sequences. It begins with ${excerpt(rows[0].join(", "))}. Is it the library?`,
    );
  }
  const chosen = [best];
  for (const other of ranked) {
    if (other === best || isConstant(other) || !couldBeGuide(other, best.header)) continue;
    if (!chosen.some((guide) => isVersionOf(other, guide))) chosen.push(other);
  }
  return { guides: chosen.map(({ column }) => column).sort((a, b) => a - b), constant };
}
