// Turns a library or a count table into the compact form that the steps pass on. It runs on a pool thread.
import type { RawTable, Table } from "../../../formats/tables/table.ts";
import { indexes } from "../../../stats/order.ts";
import type { ScreenJob } from "../job.ts";
import { packGuides } from "../matching/guide-index.ts";
import type { Plan, Rows } from "../steps/step-values.ts";
import { findControls } from "./controls.ts";
import { parseCountTable } from "./count-table.ts";
import type { GuideNames } from "./guide-names.ts";
import { parseLibrary } from "./library.ts";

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

export async function loadRows(
  job: ScreenJob,
  raw: RawTable,
  samples: string[],
  controlList?: Table,
): Promise<Pick<Plan, "rows" | "guides" | "counts"> & { warnings: string[] }> {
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
      guides: new Uint32Array(0),
      counts: table.counts,
      warnings,
    };
  }
  const library = await parseLibrary(raw, job, warn);
  return { rows: rowsOf(library, library.sequenceOfRow), guides: packGuides(library.sequences), warnings };
}
