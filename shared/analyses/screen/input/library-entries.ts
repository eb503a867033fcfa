// A library's rows as they are written, in a table or as FASTA.
import { InputError } from "../../../base/errors.ts";
import { formatSome, plural } from "../../../base/units.ts";
import { textAsFasta } from "../../../formats/genbank.ts";
import { type Content, type Table, tableOf } from "../../../formats/tables/table.ts";
import { findConstructNames, joinGenes } from "./construct-names.ts";
import { findGuideColumns, headerAbove, looksLikeGuide } from "./guide-columns.ts";
import { type ColumnChoice, findNameColumns, type GuideNames, geneInId } from "./guide-names.ts";
import { JOINER } from "./vector-sequence.ts";

export interface Entries extends GuideNames {
  /** Each column of guides, with what messages call it. */
  columns: { name: string; cells: string[] }[];
  lines: number[];
  /** The table's headings, if it has any, and each row's cells. FASTA has neither. */
  header: string[];
  cells: string[][];
  /** Where the names were found. */
  how: string;
}

const NO_SEQUENCE = /^(NA|N\/A|-|)$/;
const DNA = "[ACGTU]{12,}";
/** In "ACGT...;TTGA...,id" the sign between the guides is commoner than the delimiter, or as common. */
const JOINED_IN_CSV = new RegExp(`${DNA}[;| ]${DNA},|,${DNA}[;| ]${DNA}`, "i");
const SNIFFED_CHARACTERS = 4096;

function entriesOfTable(table: Table, choice: ColumnChoice, warn: (message: string) => void): Entries {
  const { uri } = table;
  const { guides, constant } = findGuideColumns(table, choice.sequenceColumn);
  const hasGuide = (row: string[]): boolean => guides.some((column) => looksLikeGuide(row[column]));
  const first = table.rows.findIndex(hasGuide);
  if (first < 0) throw new InputError(`${uri} has no guide sequences in column ${choice.sequenceColumn}.`);
  const [column] = guides;
  const header = headerAbove(table.rows, first, column);
  const rows: string[][] = [];
  const lines: number[] = [];
  const skipped: string[] = [];
  for (let i = header.length > 0 ? table.rows.indexOf(header) + 1 : first; i < table.rows.length; i++) {
    const row = table.rows[i];
    if (row[column] === header[column] && row[column] !== undefined) continue;
    if (
      guides.every((at) => NO_SEQUENCE.test(row[at] ?? "")) ||
      i < first ||
      (row[0].startsWith("#") && !hasGuide(row))
    ) {
      skipped.push(String(table.lines[i]));
      continue;
    }
    rows.push(row);
    lines.push(table.lines[i]);
  }
  if (skipped.length > 0)
    warn(
      `${uri} has no sequence on ${plural(skipped.length, "line")} (${formatSome(skipped)}), left out of the library.`,
    );

  const isContext = (other: number): boolean =>
    rows[0][other]?.length > rows[0][column]?.length && /^[ACGTUN]+$/i.test(rows[0][other]);
  const others = Array.from({ length: Math.max(header.length, rows[0].length) }, (_, other) => other).filter(
    (other) =>
      !guides.includes(other) && !constant.includes(other) && rows.some((row) => row[other]) && !isContext(other),
  );
  const cellsIn = (at: number): string[] => rows.map((row) => (at < 0 ? "" : (row[at] ?? "")));
  const nameOf = (at: number): string => (header[at] ? `"${header[at]}"` : `column ${at + 1}`);
  const columns = guides.map((at) => ({ name: nameOf(at), cells: cellsIn(at) }));
  if (guides.length > 1)
    for (const each of columns) each.cells = each.cells.map((cell) => cell.replace(NO_SEQUENCE, ""));
  const single = (): { id: number[]; gene: number[] } => {
    const { id, gene } = findNameColumns(uri, header, rows, others, choice, warn);
    return { id: [id], gene: [gene] };
  };
  const isConstruct = guides.length > 1 || rows.some((row, i) => i < 100 && JOINER.test(row[column]));
  const { id, gene } = isConstruct ? findConstructNames(uri, header, rows, others, choice, warn) : single();
  const several = (at: number[]): string[][] => rows.map((row) => at.map((one) => row[one] ?? ""));
  const found = Object.entries({ guides, IDs: id, genes: gene }).filter(([, [at]]) => at >= 0);
  return {
    ids: id.length > 1 ? several(id).map((cells) => cells.join("+")) : cellsIn(id[0]),
    genes: gene.length > 1 ? joinGenes(several(gene)) : cellsIn(gene[0]),
    columns,
    lines,
    header,
    cells: rows,
    how: found.map(([what, at]) => `${what} from ${at.map(nameOf).join(" and ")}`).join(", "),
  };
}

/** The gene is given as gene=NAME or as the header's second word, or else it is part of the ID. */
function entriesOfFasta(text: string, how: string): Entries {
  const [ids, genes, sequences, lines]: [string[], string[], string[], number[]] = [[], [], [], []];
  for (let start = 0, number = 1; start < text.length; number++) {
    const end = text.includes("\n", start) ? text.indexOf("\n", start) : text.length;
    const line = text.slice(start, end);
    start = end + 1;
    if (line.startsWith(">")) {
      const [id, word] = line.slice(1).trim().split(/\s+/);
      ids.push(id);
      genes.push(/\bgene[=:]([^\s\];]+)/i.exec(line)?.[1] ?? word ?? geneInId(id));
      sequences.push("");
      lines.push(number);
    } else if (line && ids.length > 0 && !/^[#;]/.test(line)) sequences[ids.length - 1] += line.trim();
  }
  return {
    ids,
    genes,
    columns: [{ name: "the records", cells: sequences }],
    lines,
    header: [],
    cells: [],
    how,
  };
}

export async function entriesOf(
  content: Content,
  choice: ColumnChoice,
  warn: (message: string) => void,
): Promise<Entries> {
  if (content.isWorkbook) return entriesOfTable(await tableOf(content), choice, warn);
  const text = textAsFasta(content.uri, content.text);
  if (/^(?![#;])[ \t]*(\S)/m.exec(text)?.[1] === ">")
    return entriesOfFasta(text, text === content.text ? "FASTA" : "GenBank");
  const head = text.slice(0, SNIFFED_CHARACTERS);
  const isCsv = !head.includes("\t") && JOINED_IN_CSV.test(head);
  return entriesOfTable(await tableOf(content, isCsv ? "," : undefined), choice, warn);
}
