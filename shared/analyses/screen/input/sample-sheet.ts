// A sample sheet has a row for each lane. docs/screen.md describes its columns.
import { InputError } from "../../../base/errors.ts";
import { formatSome } from "../../../base/units.ts";
import { columnKey, findColumn, readTable } from "../../../formats/tables/table.ts";
import type { ObjectStore } from "../../../storage/stores.ts";
import { besideFile } from "../../../storage/uri.ts";
import type { Comparison, Experiment, Sample } from "../job.ts";
import { distinctNames, sampleNameOf } from "./sample-names.ts";

const HEADINGS = {
  sample: ["sample", "samplename", "sampleid", "name", "label", "id"],
  read1: ["read1", "r1", "fastq1", "fastqr1", "file1", "file", "fastq", "reads", "filename", "path"],
  read2: ["read2", "r2", "fastq2", "fastqr2", "file2"],
  condition: ["condition", "group", "treatment", "role", "type"],
  control: ["control", "versus", "vs", "compareto", "comparedto", "reference", "baseline"],
  replicate: ["replicate", "rep", "biologicalreplicate", "biorep", "pair", "donor"],
};

type Row = Record<keyof typeof HEADINGS, string> & { place: string };

/** Conditions that are taken as the control when the sheet has no control column. */
const CONTROL_NAMES = ["control", "ctrl", "unsorted", "untreated", "vehicle", "dmso", "t0", "day0", "d0", "plasmid"];

async function readRows(
  objects: ObjectStore,
  uri: string,
  needsReads: boolean,
  warn: (message: string) => void,
): Promise<Row[]> {
  const { rows, lines } = await readTable(objects, uri);
  const key = needsReads ? "read1" : "sample";
  const headerAt = rows.findIndex((row) => findColumn(row, HEADINGS[key]) >= 0);
  if (headerAt < 0 || headerAt === rows.length - 1) {
    throw new InputError(
      `${uri} needs a header with the columns sample, condition${needsReads ? " and read1" : ""}, and a row below it for each lane.`,
    );
  }
  const columns = Object.entries(HEADINGS).map(([field, names]) => [field, findColumn(rows[headerAt], names)] as const);
  const listed = rows.flatMap((cells, i) => {
    if (i <= headerAt || cells.join() === rows[headerAt].join()) return [];
    const row = {
      ...Object.fromEntries(columns.map(([field, at]) => [field, cells[at] ?? ""])),
      place: `${uri}, line ${lines[i]}`,
    } as Row;
    // #1 is the name of a mouse or a clone.
    if (/^#(?!\d)/.test(cells[0])) {
      if (cells.length >= rows[headerAt].length) warn(`${row.place} begins with #, and is left out.`);
      return [];
    }
    if (row[key] === "")
      throw new InputError(`${row.place}: the ${key} column is empty. Fill it in, or remove the row.`);
    return [row];
  });
  if (listed.length === 0) throw new InputError(`${uri} lists no samples below its header. Add a row for each lane.`);
  // Only names that are written make rows lanes of one sample.
  const written = [...new Set(listed.map((row) => row.sample).filter(Boolean))];
  const unwritten = distinctNames([
    ...written,
    ...listed.filter((row) => !row.sample).map((row) => sampleNameOf(row.read1)),
  ]).slice(written.length);
  return listed.map((row) => {
    const sample = row.sample || (unwritten.shift() as string);
    return { ...row, sample, condition: row.condition || sample };
  });
}

function samplesOf(uri: string, rows: Row[], needsReads: boolean): Sample[] {
  const firstRows = new Map<string, Row & Sample>();
  const files = new Set<string>();
  const locate = (row: Row, file: string): string => {
    if (files.has(file))
      throw new InputError(`${row.place}: ${file} is listed twice, so its reads would count twice. List it once.`);
    files.add(file);
    return besideFile(uri, file);
  };
  for (const row of rows) {
    const first = firstRows.get(row.sample) ?? { ...row, name: row.sample, lanes: [] };
    if (first.condition !== row.condition) {
      throw new InputError(
        `${row.place}: ${row.sample} is in the condition ${row.condition} here, and in ${first.condition} above. Give each sample one.`,
      );
    }
    if (needsReads)
      first.lanes.push({ read1: locate(row, row.read1), ...(row.read2 && { read2: locate(row, row.read2) }) });
    firstRows.set(row.sample, first);
  }
  return [...firstRows.values()].map(({ name, lanes }) => ({ name, lanes }));
}

function comparisonsOf(uri: string, rows: Row[]): Comparison[] {
  const conditions = [...new Set(rows.map((row) => row.condition))];
  const members = (condition: string): string[] => [
    ...new Set(rows.filter((row) => row.condition === condition).map((row) => row.sample)),
  ];
  const stated = rows.some((row) => row.control);
  const usual = conditions.filter((condition) => CONTROL_NAMES.includes(columnKey(condition)));
  if (!stated && usual.length > 1) {
    throw new InputError(
      `${uri} has several conditions that could be the control: ${formatSome(usual)}. Add a column "control" that says which each row is compared with.`,
    );
  }
  const comparisons = new Map<string, Comparison>();
  for (const row of rows) {
    for (const control of stated ? row.control.split(/\s*[,;|]\s*/).filter(Boolean) : usual) {
      if (!conditions.includes(control)) {
        throw new InputError(
          `${row.place}: the control ${control} is not a condition. The conditions are ${formatSome(conditions, 12)}.`,
        );
      }
      const name = `${row.condition}_vs_${control}`;
      if (control !== row.condition)
        comparisons.set(name, { name, control: members(control), treatment: members(row.condition) });
    }
  }
  return [...comparisons.values()];
}

/** Lists each treatment's own control at its place. A sheet that names no replicates pairs them in its order. */
function pairByReplicate(uri: string, rows: Row[], comparison: Comparison): Comparison {
  if (!rows.some((row) => row.replicate)) return comparison;
  const replicateOf = (sample: string): string => rows.find((row) => row.sample === sample)?.replicate ?? "";
  const control = comparison.treatment.map((sample) => {
    const replicate = replicateOf(sample);
    const own = comparison.control.filter((other) => replicateOf(other).toLowerCase() === replicate.toLowerCase());
    if (replicate !== "" && own.length === 1) return own[0];
    const cause = replicate
      ? `is of the replicate ${replicate}, as ${own.length > 0 ? `are the controls ${formatSome(own)}` : "is none of its controls"}`
      : "has no replicate";
    throw new InputError(
      `${uri}: ${sample} ${cause}. --paired needs one control of the same replicate for each treatment.`,
    );
  });
  const shared = control.find((sample, i) => control.indexOf(sample) < i);
  if (shared) {
    throw new InputError(
      `${uri}: several treatments in ${comparison.name} are of the replicate ${replicateOf(shared)}. If they are lanes of one sample, give them one name.`,
    );
  }
  return { ...comparison, control };
}

export async function readSampleSheet(
  objects: ObjectStore,
  uri: string,
  needsReads: boolean,
  warn: (message: string) => void,
  paired = false,
): Promise<Experiment> {
  const rows = await readRows(objects, uri, needsReads, warn);
  const comparisons = comparisonsOf(uri, rows).map((each) => (paired ? pairByReplicate(uri, rows, each) : each));
  const experiment = { samples: samplesOf(uri, rows, needsReads), comparisons };
  if (experiment.comparisons.length === 0 && experiment.samples.length > 1) {
    warn(
      `${uri} names no control, so nothing is compared. Add a column "control" that says which condition each row is compared with.`,
    );
  }
  return experiment;
}
