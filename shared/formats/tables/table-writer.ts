import { KIB } from "../../base/units.ts";

const TAB = 9;
const LF = 10;
const ZERO = 48;
/** Room for any number and the tab after it. */
const NUMBER_BYTES = 32;
const SIGNIFICANT_LEAST = 10_000;

/** Writes a tab-separated table straight to bytes. A string for each cell would cost more than the analysis. */
export class TableWriter {
  #bytes: Buffer;
  #length = 0;

  /** `header` must already be safe to write. */
  constructor(header: string[], expectedBytes = 64 * KIB) {
    this.#bytes = Buffer.allocUnsafeSlow(expectedBytes);
    this.text(header.join("\t")).endRow();
  }

  /** The table so far. Its buffer holds nothing else, so it can be moved to another thread. */
  get bytes(): Uint8Array {
    return this.#bytes.subarray(0, this.#length);
  }

  #reserve(count: number): Buffer {
    if (this.#length + count > this.#bytes.length) {
      const larger = Buffer.allocUnsafeSlow(2 * (this.#length + count));
      this.#bytes.copy(larger, 0, 0, this.#length);
      this.#bytes = larger;
    }
    return this.#bytes;
  }

  text(cell: string): this {
    const bytes = this.#reserve(3 * cell.length + 1);
    let at = this.#length;
    for (let i = 0; i < cell.length; i++) {
      const code = cell.charCodeAt(i);
      if (code > 127) {
        at += bytes.write(cell.slice(i), at);
        break;
      }
      bytes[at++] = code;
    }
    bytes[at] = TAB;
    this.#length = at + 1;
    return this;
  }

  /** In full precision. */
  number(value: number): this {
    return value === (value | 0) && value >= 0 ? this.#decimal(value, 0) : this.text(String(value));
  }

  /** With five significant digits, or all of those before the point. */
  brief(value: number): this {
    const size = Math.abs(value);
    if (size === 0) return this.#decimal(0, 0);
    if (!(size >= 1e-4 && size < 1e9)) return this.text(String(Number(value.toPrecision(5))));
    let decimals = 0;
    let scale = 1;
    for (; size * scale < SIGNIFICANT_LEAST; decimals++) scale *= 10;
    let digits = Math.round(size * scale) | 0;
    for (; decimals > 0 && digits % 10 === 0; decimals--) digits = (digits / 10) | 0;
    if (value < 0) this.#reserve(1)[this.#length++] = 45;
    return this.#decimal(digits, decimals);
  }

  #decimal(digits: number, decimals: number): this {
    const bytes = this.#reserve(NUMBER_BYTES);
    let width = 1;
    for (let rest = digits; rest >= 10; rest = (rest / 10) | 0) width++;
    const end = this.#length + (decimals > 0 ? Math.max(width, decimals + 1) + 1 : width);
    for (let at = end - 1, rest = digits; at >= this.#length; at--) {
      if (decimals > 0 && at === end - 1 - decimals) bytes[at--] = 46;
      bytes[at] = ZERO + (rest % 10);
      rest = (rest / 10) | 0;
    }
    bytes[end] = TAB;
    this.#length = end + 1;
    return this;
  }

  /** Joins the last cell to the next with this character. */
  joinWith(character: string): this {
    this.#bytes[this.#length - 1] = character.charCodeAt(0);
    return this;
  }

  endRow(): void {
    this.#bytes[this.#length - 1] = LF;
  }
}
