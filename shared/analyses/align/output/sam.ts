// Hits in the Sequence Alignment/Map format, version 1.6.

import { VERSION } from "../../../base/version.ts";
import { asBuffer } from "../../../storage/bytes.ts";
import type { Reference } from "../input/catalogue.ts";
import { type Batch, lengthOf, lettersOf } from "../input/packed-sequences.ts";
import type { Placement, Traced } from "./placement.ts";

/** Up to this many references, the header lists all. Beyond it, only those with hits. */
export const WHOLE_HEADER = 10_000;

export type HeaderLine = Pick<Reference, "index" | "name" | "length">;

const UNMAPPED = 4;
const REVERSE = 16;
const SECONDARY = 256;
const NO_MAPPING_QUALITY = 255;
const LONGEST_QUERY_NAME = 254;

function queryName(name: string): string {
  return name.replace(/[^!-?A-~]|^[*=+"-]/g, "_").slice(0, LONGEST_QUERY_NAME);
}

function sequenceAndQualities(batch: Batch, query: number, reverse: boolean): string {
  const letters = asBuffer(lettersOf(batch, query, reverse ? 1 : 0)).toString("latin1");
  const bases = letters
    .toUpperCase()
    .replaceAll("U", "T")
    .replace(/[^ACGTRYSWKMBDHV]/g, "N");
  const qualities = Buffer.from(batch.qualities?.subarray(batch.starts[query], batch.starts[query + 1]) ?? []);
  return `${bases || "*"}\t${(reverse ? qualities.reverse() : qualities).toString("latin1") || "*"}`;
}

export class SamFormatter {
  readonly header: string;
  /** By the reference's index. SAM needs names that differ, and allows only some characters (section 1.2.1). */
  readonly #names = new Map<number, string>();

  constructor(references: HeaderLine[]) {
    const taken = new Set<string>();
    const lines = ["@HD\tVN:1.6\tSO:unsorted\tGO:query\n"];
    for (const { index, name, length } of references) {
      if (length === 0) continue;
      let allowed = name.replace(/[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]|^[*=]/g, "_");
      while (taken.has(allowed)) allowed += `_${index + 1}`;
      taken.add(allowed);
      this.#names.set(index, allowed);
      lines.push(`@SQ\tSN:${allowed}\tLN:${length}\n`);
    }
    this.header = `${lines.join("")}@PG\tID:fanseq\tPN:fanseq\tVN:${VERSION}\n`;
  }

  unmapped(batch: Batch, query: number): string {
    const sequence = sequenceAndQualities(batch, query, false);
    return `${queryName(batch.names[query])}\t${UNMAPPED}\t*\t0\t0\t*\t*\t0\t0\t${sequence}\n`;
  }

  mapped(batch: Batch, query: number, hit: Traced, at: Placement, best: boolean): string {
    const reverse = at.strand === "-";
    const clips = [at.queryStart - 1, lengthOf(batch, query) - at.queryEnd].map((count) => (count ? `${count}S` : ""));
    const fields = [
      queryName(batch.names[query]),
      (reverse ? REVERSE : 0) | (best ? 0 : SECONDARY),
      this.#names.get(hit.reference.index),
      at.referenceStart,
      NO_MAPPING_QUALITY,
      (reverse ? clips.reverse() : clips).join(at.cigar),
      "*\t0\t0",
      sequenceAndQualities(batch, query, reverse),
      `AS:i:${hit.score}\tNM:i:${at.rows.marks.length - at.identical}`,
    ];
    return `${fields.join("\t")}\n`;
  }
}
