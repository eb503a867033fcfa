// GenBank's flat files, turned into FASTA as they are read.
import { InputError } from "../base/errors.ts";
import { KIB, plural } from "../base/units.ts";
import { asBuffer } from "../storage/bytes.ts";
import { describeByte, excerpt } from "./text.ts";

/** Only the start of a line is kept, unless it holds letters. */
const LINE_LENGTH = 1024;
const JUDGED_LENGTH = 256 * KIB;
/** The lines that matter before ORIGIN, and a stray title of FASTA or FASTQ. A byte-order mark may precede them. */
const FIELD = /^(?:\xef\xbb\xbf)?((?:LOCUS|DEFINITION|VERSION|ORIGIN|\/\/|[>@]).*)/gm;
/** A line of sequence begins with its position. Any other ends the sequence. */
const END_OF_SEQUENCE = /^([^\s\d].*)/gm;

/** Judges by a file's first text. A release of GenBank has a preamble, and a table may have a column headed LOCUS. */
export function isGenbank(text: string): boolean {
  const locus = /^LOCUS[ \t].*/m.exec(text);
  if (!locus || /^[>@]/m.test(text.slice(0, locus.index))) return false;
  return /\d (bp|aa)\b/.test(locus[0]) || /^(DEFINITION |FEATURES |ORIGIN\s*$)/m.test(text);
}

interface OpenRecord {
  name: string;
  definition: string;
  /** The length that LOCUS states. Where a long name runs into it, the name's last digits come first. */
  length?: { digits: string; apart: boolean };
  /** Undefined until ORIGIN. */
  letters?: number;
}

function recordOf(locus: string): OpenRecord {
  const [name] = locus.split(/\s/, 1);
  const [, space, digits] = /(\s?)(\d+) +(?:bp|aa)\b/.exec(locus) ?? [];
  return { name, definition: "", length: digits ? { digits, apart: space !== "" } : undefined };
}

/** Takes a file's text in chunks that may end anywhere. Its memory does not grow with the file. */
export class GenbankConverter {
  readonly #uri: string;
  #unendedLine = "";
  #lastName = "";
  #record: OpenRecord | undefined;

  constructor(uri: string) {
    this.#uri = uri;
  }

  /** The FASTA that this chunk completes. */
  convert(chunk: Uint8Array): Buffer {
    const text = this.#unendedLine + asBuffer(chunk).toString("latin1");
    const end = text.lastIndexOf("\n") + 1;
    let fasta = this.#takeLines(text.slice(0, end));
    const rest = text.slice(end);
    const holdsLetters = this.#record?.letters !== undefined && /^[\s\d]/.test(rest);
    if (holdsLetters) fasta += this.#takeLetters(rest);
    this.#unendedLine = holdsLetters ? " " : rest.slice(0, LINE_LENGTH);
    return Buffer.from(fasta, "latin1");
  }

  /** What is left once the file has ended. */
  finish(): Buffer {
    return Buffer.from(this.#takeLines(this.#unendedLine) + this.#endRecord(false), "latin1");
  }

  #takeLines(text: string): string {
    let fasta = "";
    for (let at = 0; at < text.length; ) {
      const pattern = this.#record?.letters === undefined ? FIELD : END_OF_SEQUENCE;
      pattern.lastIndex = at;
      const found = pattern.exec(text);
      fasta += this.#takeLetters(text.slice(at, found?.index));
      if (!found) break;
      at = pattern.lastIndex;
      fasta += this.#takeField(found[1].slice(0, LINE_LENGTH).trim());
    }
    return fasta;
  }

  /** GenBank writes every letter in lower case, which in FASTA would mark a repeat. */
  #takeLetters(lines: string): string {
    const record = this.#record;
    if (record?.letters === undefined) return "";
    const letters = lines.replace(/[\s\d]+/g, "");
    const stray = letters.search(/[^A-Za-z.*-]/);
    if (stray >= 0)
      throw this.#fault(
        `has ${describeByte(letters.charCodeAt(stray))} after ${plural(record.letters + stray, "letter")} of its sequence`,
      );
    record.letters += letters.length;
    return letters.toUpperCase();
  }

  /** Gives the FASTA that a line stands for. */
  #takeField(line: string): string {
    const [keyword] = line.split(/\s/, 1);
    const value = line.slice(keyword.length).trim();
    const record = this.#record;
    if (keyword.startsWith("//")) return this.#endRecord(true);
    if (keyword === "LOCUS") {
      const end = this.#endRecord(false);
      this.#record = recordOf(value);
      return end;
    }
    if (!record) {
      if (keyword === "ORIGIN") throw this.#fault("has no LOCUS line");
      if (/^[>@]/.test(line))
        throw this.#fault("is not in GenBank's format, as those before it are", "Give it in a file of its own");
      return "";
    }
    if (record.letters !== undefined) throw this.#fault(`has ${excerpt(line)} where its sequence or // should be`);
    if (keyword === "DEFINITION") record.definition = value;
    // NCBI's FASTA of a record is named by this. Editors of plasmids write a placeholder here.
    if (keyword === "VERSION") record.name = /^[A-Z]\w*\d\.\d+(?!\S)/.exec(value)?.[0] ?? record.name;
    if (keyword !== "ORIGIN") return "";
    record.letters = 0;
    return `>${record.name} ${record.definition}\n`;
  }

  /** The stated length vouches for a record whose // is missing. */
  #endRecord(marked: boolean): string {
    if (!this.#record) return "";
    const { length, letters } = this.#record;
    if (marked && !letters && length?.digits !== "0") {
      throw this.#fault(
        "has no sequence",
        'Download it with its sequence, which NCBI calls "GenBank (full)", or as FASTA',
      );
    }
    const fits =
      length && (length.apart ? Number(length.digits) === (letters ?? 0) : length.digits.endsWith(`${letters}`));
    if (!marked && !fits) throw this.#fault("stops before its end");
    if (length && !fits) {
      throw this.#fault(`has ${plural(letters ?? 0, "letter")}, and its LOCUS line says ${length.digits}`);
    }
    this.#lastName = this.#record.name;
    this.#record = undefined;
    return "\n";
  }

  #fault(cause: string, cure = "Mend the record, or copy the file again"): InputError {
    const name = this.#record ? excerpt(this.#record.name) : `after ${excerpt(this.#lastName)}`;
    return new InputError(`${this.#uri}: the record ${name} ${cause}. ${cure}.`);
  }
}

export async function* genbankAsFasta(uri: string, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const converter = new GenbankConverter(uri);
  for await (const chunk of chunks) yield converter.convert(chunk);
  yield converter.finish();
}

/** For a file that is held whole. Any other text is given back as it is. */
export function textAsFasta(uri: string, text: string): string {
  if (!isGenbank(text.slice(0, JUDGED_LENGTH))) return text;
  const converter = new GenbankConverter(uri);
  return Buffer.concat([converter.convert(Buffer.from(text.replace(/\r\n?/g, "\n"))), converter.finish()]).toString();
}
