// Reads a file with two sequences on each line.
import { InputError } from "../../../base/errors.ts";
import { formatCount, plural } from "../../../base/units.ts";
import type { Block } from "../../../formats/sequences/blocks.ts";
import { moleculeOf } from "../../../formats/sequences/molecule.ts";
import { excerpt } from "../../../formats/text.ts";
import { asBuffer } from "../../../storage/bytes.ts";

function countLineEnds(bytes: Uint8Array): number {
  let count = 0;
  for (let at = 0; at < bytes.length; at++) if (bytes[at] === 10) count++;
  return count;
}

export class PairReader {
  readonly #protein: boolean;
  /** In the blocks before this one. */
  #lines = 0;

  constructor(protein: boolean) {
    this.#protein = protein;
  }

  /** The first and the second sequences of the next block, each as FASTA without names. */
  read(block: Block): Block[] {
    const pairs = Array.from(this.#pairsOf(block));
    return [0, 1].map((side) => {
      // On a line of its own a dot is a base that was not called, where in FASTA it would be a gap.
      const text = pairs.map((pair) => `>\n${pair[side].replaceAll(".", "*")}\n`).join("");
      return { ...block, format: "fasta", bytes: Buffer.from(text, "latin1") };
    });
  }

  /** Blank lines and comments are passed over. Spreadsheets add commas and quotes. */
  *#pairsOf({ bytes, uri }: Block): Generator<string[]> {
    const text = asBuffer(bytes).toString("utf8");
    for (const { 0: line, index } of text.matchAll(/[^\s,;"][^\n]*/g)) {
      if (line.startsWith("#")) continue;
      const words = line.match(/[^\s,;"]+/g) as string[];
      const fault = this.#faultIn(words);
      if (!fault) {
        yield words;
        continue;
      }
      const cure = /^[>@]/.test(line)
        ? "Give FASTA and FASTQ files with -a and -b"
        : "Write two sequences on each line, with white space between them and no heading";
      const number = this.#lines + countLineEnds(Buffer.from(text.slice(0, index))) + 1;
      throw new InputError(`${uri}, line ${formatCount(number)}: ${fault}. ${cure}.`);
    }
    this.#lines += countLineEnds(bytes);
  }

  #faultIn(words: string[]): string | undefined {
    for (const word of words) {
      if (/[^A-Za-z.*-]/.test(word)) return `${excerpt(word)} is not a sequence`;
      if (!this.#protein && moleculeOf(Buffer.from(word)) === "protein")
        return `${excerpt(word)} is not DNA (for protein, set --alphabet)`;
    }
    return words.length === 2 ? undefined : `it has ${plural(words.length, "sequence")}`;
  }
}
