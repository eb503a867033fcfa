// Runs a screen on a count table in memory.
import { analysis, schema } from "../../shared/analyses/screen/index.ts";
import * as work from "../../shared/analyses/screen/work.ts";
import { runInProcess } from "../support/in-process.ts";

/** `files` has the table as "counts". Its controls are c1 and c2, and its treatments t1 and t2, unless `fields` differ. */
export async function fromCounts(files, fields = {}) {
  const job = schema.parse({
    version: 1,
    analysis: "screen",
    counts: "counts",
    unsorted: ["c1", "c2"],
    sorted: ["t1", "t2"],
    ...fields,
  });
  const outcome = await runInProcess(analysis, work, job, files);
  const rowsOf = (suffix, delimiter = "\t") => {
    const [header, ...rows] = String(outcome.files[suffix])
      .trimEnd()
      .split("\n")
      .map((line) => line.split(delimiter));
    return rows.map((row) => Object.fromEntries(header.map((name, i) => [name, row[i]])));
  };
  const genes = outcome.files[".gene_summary.txt"] ? rowsOf(".gene_summary.txt") : [];
  const hits = (side) =>
    genes
      .filter((row) => Number(row[`${side}|fdr`]) < 0.05)
      .map(({ id }) => id)
      .sort();
  return { ...outcome, rowsOf, genes, depleted: hits("neg"), enriched: hits("pos") };
}

export const tsv = (rows) => `${rows.map((row) => row.join("\t")).join("\n")}\n`;
