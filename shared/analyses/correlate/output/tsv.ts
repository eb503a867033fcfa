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
  for (let at = 0, gene = 0; at < text.length; at++) if (text[at] === 9) starts[++gene] = at + 1;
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
    const { a, b } = pairs;
    let most = a.length * MOST_NUMBER_BYTES;
    for (let i = 0; i < a.length; i++) most += starts[a[i] + 1] - starts[a[i]] + starts[b[i] + 1] - starts[b[i]];
    const [names, startsAt] = [kernel.store(text), kernel.store(starts)];
    const columns = [...columnsOf(pairs).map((column) => kernel.store(column)), ...(pairs.q ? [] : [0])];
    powers ??= powersOfTen();
    kernel.exports.setPowers(kernel.store(powers));
    const start = kernel.allocate(most);
    let end = start;
    for (let row = 0; row < a.length; row += ROWS_AT_ONCE) {
      end = kernel.exports.formatRows(names, startsAt, ...columns, row, Math.min(a.length, row + ROWS_AT_ONCE), end);
    }
    const bytes = kernel.view(Uint8Array, start, end - start).slice();
    return moved({ bytes }, bytes);
  });
}
