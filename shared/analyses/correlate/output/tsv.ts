import { tsvCell } from "../../../formats/tables/cells.ts";
import { moved, perResident } from "../../../threads/thread-messages.ts";
import { withKernel } from "../tiles/kernel-exports.ts";
import { columnsOf, type Pairs } from "../tiles/pairs.ts";

/** Three doubles and a count, each with its tab. */
const MOST_NUMBER_BYTES = 3 * 26 + 11;
/** Few enough that the engine soon swaps in the optimised kernel. */
const ROWS_AT_ONCE = 1024;

/** Every name with a tab after it, and where each starts. */
const cellsOf = perResident((genes: string[]) => {
  const text = Buffer.from(`${genes.map(tsvCell).join("\t")}\t`);
  const starts = new Uint32Array(genes.length + 1);
  const bytes = text.toString("latin1");
  for (let gene = 0; gene < genes.length; gene++) starts[gene + 1] = bytes.indexOf("\t", starts[gene]) + 1;
  return { text, starts };
});

let powers: BigUint64Array | undefined;

/** For ../kernel/digits.ts. */
function powersOfTen(): BigUint64Array {
  const table = new BigUint64Array(2 * 325);
  for (let k = 0, power = 1n; k < 325; k++, power *= 10n) {
    const excess = BigInt(power.toString(2).length - 128);
    table[2 * k] = -(-power >> excess);
    table[2 * k + 1] = -(-power >> excess) >> 64n;
  }
  return table;
}

export function formatTsv(pairs: Pairs, genes: string[]): { bytes: Uint8Array } {
  return withKernel((kernel) => {
    const { text, starts } = cellsOf(genes);
    const rows = pairs.a.length;
    const [names, startsAt] = [kernel.store(text), kernel.store(starts)];
    const columns = [...columnsOf(pairs).map((column) => kernel.store(column)), ...(pairs.q ? [] : [0])];
    powers ??= powersOfTen();
    kernel.exports.setPowers(kernel.store(powers));
    const [ofA, ofB] = [0, 1].map((column) => kernel.exports.nameBytes(startsAt, columns[column], rows));
    const start = kernel.allocate(ofA + ofB + rows * MOST_NUMBER_BYTES);
    let end = start;
    for (let row = 0; row < rows; row += ROWS_AT_ONCE) {
      end = kernel.exports.formatRows(names, startsAt, ...columns, row, Math.min(rows, row + ROWS_AT_ONCE), end);
    }
    const bytes = kernel.view(Uint8Array, start, end - start).slice();
    return moved({ bytes }, bytes);
  });
}
