// Turns a library or a count table, and the files that describe it, into the compact form that the steps pass on.
import { InputError } from "../../../base/errors.ts";
import { formatCount, formatSome, plural } from "../../../base/units.ts";
import { parseTable, type RawTable, readRaw, readTable, type Table } from "../../../formats/tables/table.ts";
import { indexes } from "../../../stats/order.ts";
import { sum } from "../../../stats/summaries.ts";
import type { ObjectStore } from "../../../storage/stores.ts";
import type { ScreenJob } from "../job.ts";
import { findControls } from "./controls.ts";
import { parseCountTable } from "./count-table.ts";
import { joinGeneMap } from "./gene-map.ts";
import { type Annotation, completeNames, type GuideNames } from "./guide-names.ts";
import { type PackedLibrary, packLibrary, parseLibrary } from "./library.ts";
import { genesOf, type Rows } from "./library-rows.ts";
import { findPools, LEAST_SCALING_GUIDES, poolsTooSmall } from "./pools.ts";
import { listedPositions, ownPositions } from "./positions.ts";

/** The files that describe the rows, read by the plan step for a thread to parse. */
export interface RowFiles {
  raw: RawTable;
  /** The library, if `raw` is a count table. */
  geneMap?: RawTable;
  controlList?: Table;
  positions?: RawTable;
}

export interface LoadedRows {
  rows: Rows;
  /** If reads are to be counted. */
  library?: PackedLibrary;
  /** For each sample, if they come from a table. A missing count is NaN. */
  counts?: Float64Array[];
  warnings: string[];
  /** How each file was understood. */
  readings: { uri: string; how: string }[];
}

/** What a library and a count table have in common. */
interface Source extends GuideNames, Pick<LoadedRows, "library" | "counts"> {
  sequenceOfRow: Uint32Array;
  /** By row. */
  sequences?: string[];
  tables: Annotation[];
}

interface Notes {
  warn(message: string): void;
  /** Adds to what is said of how a file was read. */
  say(uri: string, how: string): void;
}

export async function readRowFiles(job: ScreenJob, objects: ObjectStore): Promise<RowFiles> {
  return {
    raw: await readRaw(objects, (job.counts ?? job.guides) as string),
    geneMap: job.counts && job.guides ? await readRaw(objects, job.guides) : undefined,
    controlList: job.controlGuides ? await readTable(objects, job.controlGuides) : undefined,
    positions: job.positions ? await readRaw(objects, job.positions) : undefined,
  };
}

async function fromLibrary(job: ScreenJob, { raw }: RowFiles, { warn, say }: Notes): Promise<Source> {
  const library = await parseLibrary(raw, job, warn);
  say(raw.uri, library.how);
  const { ids, genes, sequenceOfRow, header, cells } = library;
  const sequences = job.positions ? ids.map((_, row) => library.sequences[sequenceOfRow[row]]) : undefined;
  return {
    ids,
    genes,
    sequenceOfRow,
    sequences,
    tables: [{ uri: raw.uri, header, cells }],
    library: packLibrary(library),
  };
}

async function fromCounts(
  job: ScreenJob,
  { raw, geneMap }: RowFiles,
  samples: string[],
  { warn, say }: Notes,
): Promise<Source> {
  const own = await parseCountTable(raw, samples, geneMap ? { idColumn: job.idColumn } : job, warn);
  say(own.uri, own.how);
  if (!geneMap) {
    const names = completeNames(own.uri, own.ids, own.genes, warn);
    return { ...names, sequenceOfRow: indexes(own.ids.length), tables: [own], counts: own.counts };
  }
  const { table, sourceOfRow, map, how } = await joinGeneMap(own, geneMap, job, warn);
  say(map.uri, how);
  const names = completeNames(map.uri, table.ids, table.genes, warn);
  return { ...names, sequenceOfRow: sourceOfRow, tables: [map, table], counts: table.counts };
}

function joinNames(names: string[]): string {
  const hasBreaks = names.some((name) => name.includes("\n"));
  return (hasBreaks ? names.map((name) => name.replaceAll("\n", " ")) : names).join("\n");
}

function numberGenes(genes: string[]): { distinct: string[]; geneOfRow: Uint32Array } {
  const numbers = new Map<string, number>();
  const geneOfRow = new Uint32Array(genes.length);
  for (let row = 0; row < genes.length; row++) {
    geneOfRow[row] = genes[row] === genes[row - 1] ? geneOfRow[row - 1] : (numbers.get(genes[row]) ?? numbers.size);
    if (geneOfRow[row] === numbers.size) numbers.set(genes[row], numbers.size);
  }
  return { distinct: [...numbers.keys()], geneOfRow };
}

async function packRows(job: ScreenJob, source: Source, files: RowFiles, warn: Notes["warn"]): Promise<Rows> {
  const { distinct, geneOfRow } = numberGenes(source.genes);
  const positions = files.positions
    ? listedPositions(await parseTable(files.positions), source, geneOfRow, distinct.length)
    : source.tables.map((table) => ownPositions(table, geneOfRow, distinct.length)).find(Boolean);
  if (job.correctCopyNumber && !positions) {
    throw new InputError(
      `--correct-copy-number needs to know where the genes lie, and ${source.tables[0].uri} has no columns of chromosomes and positions. Give them with --positions, as a table of gene, chromosome and position, or as BED.`,
    );
  }
  const pools = findPools(source.tables, job.poolColumn);
  const controls = findControls(job, source, files.controlList, pools, warn);
  const small = pools ? poolsTooSmall(pools, controls.isControl, controls.nullFrom) : [];
  if (small.length > 0)
    warn(
      `Sub-pools of under ${LEAST_SCALING_GUIDES} guides (${formatSome(small)}) cannot be normalised by themselves, and are joined to the next smallest. Take their genes' results with care.`,
    );
  return {
    ids: joinNames(source.ids),
    genes: joinNames(distinct),
    geneOfRow,
    sequenceOfRow: source.sequenceOfRow,
    ...controls,
    pools,
    positions,
  };
}

function sayFound(rows: Rows, { genes }: Source, { raw, geneMap, controlList }: RowFiles, { say }: Notes): void {
  const { isControl, pools, positions } = rows;
  const controls = new Set(genes.filter((_, row) => isControl[row]));
  if (controls.size > 0)
    say(
      (controlList ?? geneMap ?? raw).uri,
      `${plural(sum(isControl), "control guide")} (${formatSome([...controls], 3)})`,
    );
  if (pools)
    say(
      pools.uri,
      `${pools.names.length} sub-pools from "${pools.column}" (${formatSome(pools.names)}), normalised apart`,
    );
  if (!positions) return;
  const placed = genesOf(rows).tested.flatMap(({ length }, gene) =>
    length > 0 ? Number(positions.chromosomeOf[gene] >= 0) : [],
  );
  say(
    positions.uri,
    `positions of ${formatCount(sum(placed))} of ${plural(placed.length, "gene")}, on ${plural(positions.chromosomes.length, "chromosome")}`,
  );
}

/** Runs on a pool thread, so it returns what the user is to be told. */
export async function loadRows(job: ScreenJob, files: RowFiles, samples: string[]): Promise<LoadedRows> {
  const warnings: string[] = [];
  const said = new Map<string, string[]>();
  const notes: Notes = {
    warn: (message) => void warnings.push(message),
    say: (uri, how) => void said.set(uri, [...(said.get(uri) ?? []), how]),
  };
  const source = await (job.counts ? fromCounts(job, files, samples, notes) : fromLibrary(job, files, notes));
  const rows = await packRows(job, source, files, notes.warn);
  sayFound(rows, source, files, notes);
  const readings = Array.from(said, ([uri, parts]) => ({ uri, how: parts.join("; ") }));
  return { rows, library: source.library, counts: source.counts, warnings, readings };
}
