// A sample sheet has a row for each lane. docs/screen.md describes its columns.

import { InputError } from "../../../base/errors.ts";
import { groupBy } from "../../../base/group-by.ts";
import { formatSome } from "../../../base/units.ts";
import { columnKey, findColumn, readTable } from "../../../formats/tables/table.ts";
import type { ObjectStore } from "../../../storage/stores.ts";
import { distinctNames, sampleNameOf } from "../input/sample-names.ts";
import { BARCODE, type Comparison, type Experiment, LANE_FILES, type Lane, type Sample } from "../job.ts";
import { pathResolver } from "./sheet-paths.ts";

const HEADINGS = {
  sample: ["sample", "samplename", "sampleid", "name", "label", "id"],
  read1: ["read1", "r1", "fastq1", "fastqr1", "file1", "file", "fastq", "reads", "filename", "path"],
  read2: ["read2", "r2", "fastq2", "fastqr2", "file2"],
  index1: ["index1", "i1", "fastqi1", "indexread1", "indexread", "indexfile"],
  index2: ["index2", "i2", "fastqi2", "indexread2"],
  barcode: ["barcode", "barcode1", "samplebarcode", "barcodes", "index", "i7"],
  barcode2: ["barcode2", "i5"],
  condition: ["condition", "group", "treatment", "role", "type"],
  control: ["control", "versus", "vs", "compareto", "comparedto", "reference", "baseline"],
  replicate: ["replicate", "rep", "biologicalreplicate", "biorep", "pair", "donor"],
};

type Row = Record<keyof typeof HEADINGS, string> & { place: string };

/** Conditions that are taken as the control when the sheet has no control column. */
const CONTROL_NAMES = ["control", "ctrl", "unsorted", "untreated", "vehicle", "dmso", "t0", "day0", "d0", "plasmid"];

/** Conditions that differ only in case, spacing or Unicode form are one. */
function conditionKey(condition: string): string {
  return condition.normalize("NFKC").toUpperCase().toLowerCase().replace(/\s+/g, " ");
}

/** The row with its barcodes in one cell. Illumina's sheets have them where ours have the index files. */
function withBarcode(row: Row): Row {
  const [read2, index1, index2, first, second] = [row.read2, row.index1, row.index2, row.barcode, row.barcode2].map(
    (cell) => (/^(-|NA|N\/A)$/.test(cell) ? "" : cell),
  );
  const [i7, i5] = [index1, index2].map((cell) => (BARCODE.test(cell) ? cell : ""));
  const barcode = [first || i7, second || i5]
    .filter(Boolean)
    .join("+")
    .replace(/\s*[-+_]\s*/g, "+")
    .toUpperCase();
  return { ...row, read2, index1: i7 ? "" : index1, index2: i5 ? "" : index2, barcode };
}

async function readRows(
  objects: ObjectStore,
  uri: string,
  needsReads: boolean,
  warn: (message: string) => void,
): Promise<Row[]> {
  const { rows, lines, warnings } = await readTable(objects, uri);
  for (const message of warnings) warn(message);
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
    return [withBarcode(row)];
  });
  if (listed.length === 0) throw new InputError(`${uri} lists no samples below its header. Add a row for each lane.`);
  // Only names that are written make rows lanes of one sample.
  const written = [...new Set(listed.map((row) => row.sample).filter(Boolean))];
  const unwritten = distinctNames([
    ...written,
    ...listed.filter((row) => !row.sample).map((row) => sampleNameOf(row.read1)),
  ]).slice(written.length);
  const spellings = groupBy(listed, ({ condition }) => conditionKey(condition));
  return listed.map((row) => {
    const sample = row.sample || (unwritten.shift() as string);
    return { ...row, sample, condition: spellings.get(conditionKey(row.condition))?.[0].condition || sample };
  });
}

/** A lane for each row. Rows may share files only if barcodes tell them apart. */
function lanesOf(rows: Row[], locate: (path: string) => string): Lane[] {
  const sharers = groupBy(rows, ({ read1 }) => locate(read1));
  const firstRows = new Map<string, Row>();
  return rows.map((row) => {
    const lane: Lane = { read1: locate(row.read1) };
    for (const field of LANE_FILES.filter((each) => row[each])) {
      lane[field] = locate(row[field]);
      const first = firstRows.get(lane[field]);
      firstRows.set(lane[field], first ?? row);
      if (!first || (first !== row && first.barcode && row.barcode)) continue;
      throw new InputError(
        `${row.place}: ${row[field]} is listed twice, so its reads would count twice. List it once, or give each row that shares it a barcode.`,
      );
    }
    if (BARCODE.test(row.barcode)) return { ...lane, barcode: row.barcode };
    // Beside a file of its own, a barcode may be a mere note, such as BC01.
    if (!row.barcode || sharers.get(lane.read1)?.length === 1) return lane;
    throw new InputError(
      `${row.place}: the barcode ${row.barcode} is not 4 to 32 of the letters A, C, G and T. Write two barcodes as ACGT+TTGA, and give a sample with several a row for each.`,
    );
  });
}

/** `lanes` are the rows', if there are reads. */
function samplesOf(rows: Row[], lanes: Lane[]): Sample[] {
  const firstRows = new Map<string, Row & Sample>();
  for (const [i, row] of rows.entries()) {
    const first = firstRows.get(row.sample) ?? { ...row, name: row.sample, lanes: [] };
    if (first.condition !== row.condition) {
      throw new InputError(
        `${row.place}: ${row.sample} is in the condition ${row.condition} here, and in ${first.condition} above. Give each sample one.`,
      );
    }
    if (lanes[i]) first.lanes.push(lanes[i]);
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
    for (const written of stated ? row.control.split(/\s*[,;|]\s*/).filter(Boolean) : usual) {
      const control = conditions.includes(written)
        ? written
        : conditions.find((condition) => conditionKey(condition) === conditionKey(written));
      if (!control) {
        throw new InputError(
          `${row.place}: the control ${written} is not a condition. The conditions are ${formatSome(conditions, 12)}.`,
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
  if (!rows.some((row) => row.replicate) || comparison.control.length === 1) return comparison;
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
  const paths = needsReads ? rows.flatMap((row) => LANE_FILES.map((field) => row[field])).filter(Boolean) : [];
  const lanes = needsReads ? lanesOf(rows, await pathResolver(objects, uri, paths, warn)) : [];
  const experiment = { samples: samplesOf(rows, lanes), comparisons };
  if (experiment.comparisons.length === 0 && experiment.samples.length > 1) {
    warn(
      `${uri} names no control, so nothing is compared. Add a column "control" that says which condition each row is compared with.`,
    );
  }
  return experiment;
}
