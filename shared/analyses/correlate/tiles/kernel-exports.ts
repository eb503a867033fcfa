import { Kernel } from "../../../threads/kernel.ts";

type Flag = 0 | 1;

/** Described in ../kernel. */
interface Exports {
  parseRows(
    start: number,
    end: number,
    delimiter: number,
    decimal: number,
    roles: number,
    width: number,
    columns: number,
    values: number,
    names: number,
  ): number;
  namesEnd: { value: number };
  resumeAt: { value: number };
  setNameTable(table: number, slots: number, list: number): void;
  parseRecords(
    start: number,
    end: number,
    delimiter: number,
    decimal: number,
    roles: number,
    width: number,
    wanted: number,
    records: number,
    most: number,
  ): number;
  referencesSeen: { value: number };

  setPanels(patients: number, panels: number, workspaces: number): void;
  packPanel(rows: number, genes: number, panel: number): number;

  setPValueTables(patients: number, maxP: number, tables: number): void;
  pValue(r: number, n: number): number;
  setPairs(genes: number, rowGenes: number, columnsFrom: number): void;
  setRules(ranked: Flag, filtered: Flag, wholeRows: Flag, scratch: number): void;
  setRows(panels: number, first: number, count: number, tables: number): void;
  setFloor(row: number, floor: number): void;
  setHistogram(counts: number, bins: number, stride: number): void;
  correlateColumns(panels: number, first: number, count: number, scratch: number, output: number): number;
  vectorBytes(): number;
  untested: { value: number };

  setPowers(table: number): void;
  nameBytes(starts: number, genes: number, count: number): number;
  formatRows(names: number, starts: number, ...columnsRangeAndText: number[]): number;
}

export type CorrelateKernel = Kernel<Exports>;

let kernel: CorrelateKernel | undefined;

/** Lends this thread's kernel, and frees what `action` allocates. */
export function withKernel<T>(action: (kernel: CorrelateKernel) => T): T {
  kernel ??= new Kernel<Exports>("correlate");
  const { top } = kernel;
  try {
    return action(kernel);
  } finally {
    kernel.top = top;
  }
}
