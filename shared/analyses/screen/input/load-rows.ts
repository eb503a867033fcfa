// Turns a library or a count table into the compact form that the steps pass on. It runs on a pool thread.
import { type RawTable, readRaw, readTable, type Table } from "../../../formats/tables/table.ts";
import { indexes } from "../../../stats/order.ts";
import type { ObjectStore } from "../../../storage/stores.ts";
import type { ScreenJob } from "../job.ts";
import { findControls } from "./controls.ts";
import { parseCountTable } from "./count-table.ts";
import type { GuideNames } from "./guide-names.ts";
import { type PackedLibrary, packLibrary, parseLibrary } from "./library.ts";
import type { Rows } from "./library-rows.ts";

/** The files that describe the rows, read by the plan step for a thread to parse. */
export interface RowFiles {
  raw: RawTable;
  controlList?: Table;
}

export interface LoadedRows {
  rows: Rows;
  /** If reads are to be counted. */
  library?: PackedLibrary;
  /** For each sample, if they come from a table. */
  counts?: Float64Array[];
  warnings: string[];
  /** How each file was understood. */
  readings: { uri: string; how: string }[];
}

export async function readRowFiles(job: ScreenJob, objects: ObjectStore): Promise<RowFiles> {
  return {
    raw: await readRaw(objects, (job.counts ?? job.guides) as string),
    controlList: job.controlGuides ? await readTable(objects, job.controlGuides) : undefined,
  };
}

function joinNames(names: string[]): string {
  return names.map((name) => (name.includes("\n") ? name.replaceAll("\n", " ") : name)).join("\n");
}

function packNames({ ids, genes }: GuideNames): Pick<Rows, "ids" | "genes" | "geneOfRow"> {
  const numbers = new Map<string, number>();
  const geneOfRow = new Uint32Array(genes.length);
  for (let row = 0; row < genes.length; row++) {
    geneOfRow[row] = genes[row] === genes[row - 1] ? geneOfRow[row - 1] : (numbers.get(genes[row]) ?? numbers.size);
    if (geneOfRow[row] === numbers.size) numbers.set(genes[row], numbers.size);
  }
  return { ids: joinNames(ids), genes: joinNames([...numbers.keys()]), geneOfRow };
}

export async function loadRows(job: ScreenJob, { raw, controlList }: RowFiles, samples: string[]): Promise<LoadedRows> {
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const rowsOf = (names: GuideNames, sequenceOfRow: Uint32Array): Rows => ({
    ...packNames(names),
    sequenceOfRow,
    ...findControls(job, names, controlList, warn),
  });
  if (job.counts) {
    const table = await parseCountTable(raw, samples, job, warn);
    return {
      rows: rowsOf(table, indexes(table.ids.length)),
      counts: table.counts,
      warnings,
      readings: [],
    };
  }
  const library = await parseLibrary(raw, job, warn);
  return {
    rows: rowsOf(library, library.sequenceOfRow),
    library: packLibrary(library),
    warnings,
    readings: [{ uri: raw.uri, how: library.how }],
  };
}
