// Reads a file with two sequences on each line.
import { InputError } from "../../errors.ts";
import type { Block } from "../../formats/blocks.ts";
import { excerpt } from "../../formats/text.ts";
import { asBuffer } from "../../storage/bytes.ts";
import { formatCount, plural } from "../../units.ts";

export class PairReader {
  #line = 0;

  /** The pairs of the next block. Blank lines and comments are passed over. Spreadsheets add commas and quotes. */
  *read({ bytes, uri }: Block): Generator<[string, string]> {
    for (const line of asBuffer(bytes).toString("latin1").replace(/\n$/, "").split("\n")) {
      this.#line++;
      const words = line.match(/[^\s,;"]+/g);
      if (!words || words[0].startsWith("#")) continue;
      const stranger = words.find((word) => /[^A-Za-z.*-]/.test(word));
      if (!stranger && words.length === 2) {
        yield [words[0], words[1]];
        continue;
      }
      const cause = stranger ? `${excerpt(stranger)} is not a sequence` : `it has ${plural(words.length, "sequence")}`;
      const cure = /^[>@]/.test(line)
        ? "Give FASTA and FASTQ files with -a and -b"
        : "Write two sequences on each line, with white space between them and no heading";
      throw new InputError(`${uri}, line ${formatCount(this.#line)}: ${cause}. ${cure}.`);
    }
  }
}
