// GenBank's flat files, turned into FASTA as they are read.
import { InputError } from "../base/errors.ts";
import { formatCount, plural } from "../base/units.ts";
import { describeByte, excerpt } from "./text.ts";

const [LF, SPACE, ZERO, NINE] = [10, 32, 48, 57];
/** What is being read of a line. */
const [NOTHING_YET, KEYWORD, LETTERS, PASSED_OVER] = [0, 1, 2, 3];
/** Only the start of a keyword's line is kept, however long it is. */
const KEYWORD_BYTES = 1024;
/** Of LOCUS, DEFINITION, VERSION, ORIGIN and //, of a stray title of FASTA or FASTQ, and of a byte-order mark. */
const INITIALS = byteTable(/[LDVO/>@\xef]/);
/** GenBank writes every letter in lower case, which in FASTA would mark a repeat. */
const CAPITALS = byteTable(/[A-Za-z.*-]/);

/** For each byte that matches, its capital; and 0 for any other. */
function byteTable(pattern: RegExp): Uint8Array {
  const chars = Array.from({ length: 256 }, (_, byte) => String.fromCharCode(byte));
  return Uint8Array.from(chars, (char) => (pattern.test(char) ? char.toUpperCase().charCodeAt(0) : 0));
}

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
  readonly #keyword = Buffer.alloc(KEYWORD_BYTES);
  #keywordLength = 0;
  #reading = NOTHING_YET;
  #line = 1;
  #record: OpenRecord | undefined;

  constructor(uri: string) {
    this.#uri = uri;
  }

  /** The FASTA that this chunk completes. */
  convert(chunk: Uint8Array): Buffer {
    const fasta: Uint8Array[] = [];
    const letters = Buffer.allocUnsafe(chunk.length);
    let [kept, handedOn, reading] = [0, 0, this.#reading];
    const handOn = (): void => {
      if (this.#record?.letters !== undefined) this.#record.letters += kept - handedOn;
      if (kept > handedOn) fasta.push(letters.subarray(handedOn, kept));
      handedOn = kept;
    };
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte === LF) {
        if (reading === KEYWORD) {
          handOn();
          fasta.push(Buffer.from(this.#takeKeyword(), "latin1"));
        }
        reading = NOTHING_YET;
        this.#line++;
        continue;
      }
      if (reading === NOTHING_YET) reading = this.#kindOfLine(byte);
      if (reading === LETTERS) {
        if (CAPITALS[byte]) letters[kept++] = CAPITALS[byte];
        else if (byte > SPACE && (byte < ZERO || byte > NINE))
          throw this.#fault(`has ${describeByte(byte)} in its sequence`);
      } else if (reading === KEYWORD && this.#keywordLength < KEYWORD_BYTES)
        this.#keyword[this.#keywordLength++] = byte;
    }
    this.#reading = reading;
    handOn();
    return Buffer.concat(fasta);
  }

  /** What is left once the file has ended. */
  finish(): Buffer {
    const rest = this.#reading === KEYWORD ? this.#takeKeyword() : "";
    return Buffer.from(rest + this.#endRecord(false), "latin1");
  }

  #kindOfLine(first: number): number {
    const numbered = first <= SPACE || (first >= ZERO && first <= NINE);
    if (this.#record?.letters !== undefined) return numbered ? LETTERS : KEYWORD;
    return INITIALS[first] ? KEYWORD : PASSED_OVER;
  }

  /** Acts on the line that has been collected, and gives the FASTA that it stands for. */
  #takeKeyword(): string {
    const line = this.#keyword
      .toString("latin1", 0, this.#keywordLength)
      .replace(/^\xef\xbb\xbf/, "")
      .trim();
    this.#keywordLength = 0;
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
    this.#record = undefined;
    return "\n";
  }

  #fault(cause: string, cure = "Mend the record, or copy the file again"): InputError {
    const name = this.#record ? `the record ${excerpt(this.#record.name)}` : "a record";
    return new InputError(`${this.#uri}, line ${formatCount(this.#line)}: ${name} ${cause}. ${cure}.`);
  }
}

export async function* genbankAsFasta(uri: string, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const converter = new GenbankConverter(uri);
  for await (const chunk of chunks) yield converter.convert(chunk);
  yield converter.finish();
}

/** For a file that is held whole. Any other text is given back as it is. */
export function textAsFasta(uri: string, text: string): string {
  if (!isGenbank(text.slice(0, 1 << 18))) return text;
  const converter = new GenbankConverter(uri);
  return Buffer.concat([converter.convert(Buffer.from(text.replace(/\r\n?/g, "\n"))), converter.finish()]).toString();
}
