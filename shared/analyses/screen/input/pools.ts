// Sub-pools: parts of a library that were cloned, screened or sequenced apart, and so are normalised apart.
import { InputError } from "../../../base/errors.ts";
import { formatCount, formatSome } from "../../../base/units.ts";
import { columnKey, findColumn } from "../../../formats/tables/table.ts";
import { type Annotation, chosenColumn, POOL_HEADINGS } from "./guide-names.ts";

export interface Pools {
  /** The file and the heading that they come from. */
  uri: string;
  column: string;
  names: string[];
  poolOfRow: Uint8Array;
}

/** A column with more values than this holds something else, such as the counts of the plasmid pool. */
const MOST_POOLS = 100;
/** A median of fewer guides than this is too rough for a size factor. */
export const LEAST_SCALING_GUIDES = 20;

function poolsIn({ uri, header, cells }: Annotation, column: number): Pools | undefined {
  const numbers = new Map<string, number>();
  const names: string[] = [];
  const poolOfRow = new Uint8Array(cells.length);
  for (let row = 0; row < cells.length; row++) {
    const name = cells[row][column] ?? "";
    const key = name.toLowerCase();
    if (!numbers.has(key)) numbers.set(key, names.push(name || "(none)") - 1);
    if (names.length > MOST_POOLS) return undefined;
    poolOfRow[row] = numbers.get(key) as number;
  }
  return { uri, column: header[column] || `column ${column + 1}`, names, poolOfRow };
}

function chosenPools(tables: Annotation[], choice: string | number): Pools {
  const table = tables.find(({ header }) => findColumn(header, [columnKey(String(choice))]) >= 0) ?? tables[0];
  const width = Math.max(table.header.length, table.cells[0]?.length ?? 0);
  if (width === 0)
    throw new InputError(
      `${table.uri} is FASTA, which has no columns. For --pool-column, give the library as a table.`,
    );
  const column = chosenColumn(table.uri, table.header, width, choice);
  const pools = poolsIn(table, column);
  if (pools) return pools;
  const examples = formatSome(table.cells.slice(0, 3).map((row) => row[column] ?? ""));
  throw new InputError(
    `${table.uri} has more than ${formatCount(MOST_POOLS)} different values in the column ${choice}, such as ${examples}. --pool-column takes the column that names each guide's sub-pool.`,
  );
}

/** The pools of the column that `choice` names, or else of the first that is headed like one. A single pool is none. */
export function findPools(tables: Annotation[], choice?: string | number): Pools | undefined {
  const headed = (table: Annotation): Pools | undefined => {
    const column = findColumn(table.header, POOL_HEADINGS);
    return column < 0 ? undefined : poolsIn(table, column);
  };
  const found = choice === undefined ? tables.map(headed) : [chosenPools(tables, choice)];
  return found.find((pools) => pools && pools.names.length > 1);
}

/** The names of the pools that have guides to be tested, and too few of those that `setsScale` to be normalised by them. */
export function poolsTooSmall(
  { names, poolOfRow }: Pools,
  isControl: Uint8Array,
  setsScale: "data" | "controls",
): string[] {
  const counts = names.map(() => ({ data: 0, controls: 0 }));
  for (let row = 0; row < poolOfRow.length; row++) counts[poolOfRow[row]][isControl[row] ? "controls" : "data"]++;
  return names.filter((_, pool) => counts[pool].data > 0 && counts[pool][setsScale] < LEAST_SCALING_GUIDES);
}
