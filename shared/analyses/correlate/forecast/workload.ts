// The arithmetic of a forecast: from measured rates and sizes to the tasks of each step.

import { MIB } from "../../../base/units.ts";
import { OVERRUN_BYTES } from "../../../formats/compression/split-stream.ts";
import { LOOKAHEAD_BYTES } from "../../../formats/sequences/blocks.ts";
import type { Load, Loads } from "../../../pipeline/task-loads.ts";
import { sum } from "../../../stats/summaries.ts";
import { bytesPerValue, chunkCount, RUN_VALUES } from "../input/sorted-values.ts";
import { FIRST_BYTES } from "../input/source.ts";
import type { CorrelateJob } from "../job.ts";
import { HELD_PAIR_BYTES, HELD_PAIRS, rowBytes } from "../output/result-size.ts";
import { FEW_BANDS, HEAT_MAP_GENES } from "../report/overview.ts";
import { pack } from "../steps/plan.ts";
import { keepsLowestP } from "../steps/publish.ts";
import { STORED_BYTES } from "../steps/reduce.ts";
import {
  cutParts,
  type Filter,
  genesInBand,
  isFiltered,
  PAIR_BYTES,
  packedBytes,
  pairCount,
  type Tiling,
  tilesOf,
  tilingOf,
} from "../tiles/tiling.ts";

/** Rates "per byte" are for the bytes as they are stored. */
export interface InputRates {
  /** In order, with like files together. */
  files: { count: number; size: number; splittable: boolean }[];
  lookups: number;
  hasList: boolean;
  /** The reads beyond the first that it takes to tell a file's layout. */
  extraReads: number;
  lineBytes: number;
  textPerByte: number;
  valuesPerByte: number;
  parseSeconds: number;
  genes: number;
  patients: number;
  nameBytes: number;
  /** One matrix with a row for each gene, whose values travel without their patients. */
  regular: boolean;
  /** Whether a split has some of the genes, as opposed to some of the patients. */
  byGene: boolean;
}

export interface CorrelateRates extends InputRates {
  job: Filter & Pick<CorrelateJob, "format">;
  hasGaps: boolean;
  /** For each cell of the matrix. */
  packSeconds: number;
  pairSeconds: number;
  /** For `topK`: each time that a gene finds a stronger partner. */
  partnerSeconds: number;
  keptShare: number;
}

// Costs that do not depend on the values, as measured on the machine of docs/benchmarks.md.
const SECONDS = {
  warmUp: 0.17,
  file: 1e-4,
  textByte: 1.5e-9,
  inflatedByte: 4e-9,
  sortedByte: 2.5e-9,
  mergedValue: 2.2e-8,
  bandByte: 8e-10,
  /** From the kernel to the publish step. */
  movedPair: 1e-7,
  heldPair: 2e-7,
  row: { tsv: 2.1e-7, parquet: 1.1e-7 },
};
const TASK_BYTES = 100;

interface ModelPiece {
  size: number;
  reads: number;
}

/** Compiling and warming up, in each step that calls the kernel. A small matrix is over before most of it. */
function warmUpSeconds({ genes, patients }: InputRates): number {
  return SECONDS.warmUp * Math.min(1, 0.3 + (genes * patients) / 1e6);
}

function mapLoad(rates: CorrelateRates, splitBytes: number): Load {
  const { genes, patients, nameBytes, extraReads } = rates;
  // A last line that ends within the look-ahead of the overrun's end, or beyond it, takes a second read.
  const overruns = Math.max(0, 1 - (OVERRUN_BYTES - LOOKAHEAD_BYTES) / rates.lineBytes);
  const pieces = rates.files.flatMap(({ count, size, splittable }) => {
    const cuts = splittable ? Math.ceil(size / splitBytes) : 1;
    const reads = size > splitBytes ? 1 + (overruns * (cuts - 1)) / cuts : size > FIRST_BYTES ? 2 + extraReads : 1;
    const ofFile = Array.from(
      { length: cuts },
      (_, i): ModelPiece => ({ size: i < cuts - 1 ? splitBytes : size - i * splitBytes, reads }),
    );
    return new Array<ModelPiece[]>(count).fill(ofFile).flat();
  });
  const sizes = pack(pieces, ({ size }) => size, splitBytes).map((split) => sum(split.map(({ size }) => size)));
  const tasks = sizes.length;
  const valueBytes = rates.valuesPerByte * bytesPerValue(rates.regular);
  const runBytes = RUN_VALUES * bytesPerValue(rates.regular);
  const chunksOf = (stored: number): number =>
    Math.floor(stored / runBytes) * chunkCount(runBytes) + chunkCount(stored % runBytes);
  const bytes = sum(sizes) / tasks;
  const names = rates.byGene ? genes / tasks + patients : genes + patients / tasks;
  const inflating = rates.textPerByte > 1.2 ? SECONDS.inflatedByte : 0;
  return {
    tasks,
    serialSeconds:
      (SECONDS.file * pieces.length) / tasks +
      bytes * (rates.textPerByte * (SECONDS.textByte + inflating) + valueBytes * SECONDS.sortedByte),
    parallelSeconds: bytes * rates.parseSeconds + warmUpSeconds(rates) / tasks,
    outputBytes: names * (nameBytes + 6),
    memoryBytes: 3 * Math.min(runBytes, valueBytes * sizes.reduce((a, b) => Math.max(a, b))),
    threadMemoryBytes: 16 * MIB,
    traffic: {
      reads: { count: sum(pieces.map(({ reads }) => reads)) / tasks, bytes },
      partialWrites: {
        count: sum(sizes.map((size) => chunksOf(size * valueBytes))) / tasks,
        bytes: bytes * valueBytes,
      },
    },
  };
}

/** The rows that the reducers return. With `topK` a pair may come twice. */
function returnedPairs({ job, genes, keptShare }: CorrelateRates): number {
  if (job.topK !== undefined) return genes * Math.min(job.topK, genes - 1);
  return pairCount(genes) * (isFiltered(job) ? keptShare : 1);
}

function reduceLoad(rates: CorrelateRates, tiling: Tiling, splitBytes: number): Load {
  const { job, genes, patients } = rates;
  const allPairs = pairCount(genes) * (tiling.wholeRows ? 2 : 1);
  const bytesPerPair = (PAIR_BYTES * returnedPairs(rates)) / allPairs;
  const parts = cutParts(tiling, job, splitBytes);
  const [reads, writes] = [
    { count: 0, bytes: 0 },
    { count: 0, bytes: 0 },
  ];
  for (const part of parts) {
    let [lastRow, held] = [-1, 0];
    for (const { row, column } of tilesOf(tiling, part)) {
      for (const band of [...(row === lastRow ? [] : [row]), ...(column === row ? [] : [column])]) {
        reads.count++;
        reads.bytes += packedBytes(genesInBand(tiling, band), patients);
      }
      lastRow = row;
      held +=
        (bytesPerPair * genesInBand(tiling, row) * genesInBand(tiling, column)) /
        (row === column && !tiling.wholeRows ? 2 : 1);
      if (held < STORED_BYTES) continue;
      writes.count += Math.floor(held / STORED_BYTES);
      writes.bytes += held;
      held = 0;
    }
  }
  const tasks = parts.length;
  const partners = Math.min(job.topK ?? 0, genes);
  const improvements = partners && genes * partners * (1 + Math.log(genes / partners));
  const perTask = ({ count, bytes }: typeof reads): typeof reads => ({ count: count / tasks, bytes: bytes / tasks });
  const bandBytes = packedBytes(tiling.bandGenes, patients);
  return {
    tasks,
    serialSeconds: (SECONDS.bandByte * reads.bytes + SECONDS.movedPair * returnedPairs(rates)) / tasks,
    parallelSeconds:
      (rates.pairSeconds * allPairs + rates.partnerSeconds * improvements + warmUpSeconds(rates)) / tasks,
    outputBytes: (PAIR_BYTES * returnedPairs(rates) - writes.bytes) / tasks,
    memoryBytes: 8 * bandBytes + 3 * Math.min(STORED_BYTES, (PAIR_BYTES * returnedPairs(rates)) / tasks),
    threadMemoryBytes: 2 * bandBytes + 3 * bytesPerPair * tiling.bandGenes ** 2,
    traffic: { partialReads: perTask(reads), partialWrites: perTask(writes) },
  };
}

function publishLoad(rates: CorrelateRates, tiling: Tiling, reduce: Load): Load {
  const { job, patients } = rates;
  const rows = returnedPairs(rates);
  const isHeld = rows <= HELD_PAIRS || tiling.wholeRows;
  const stored = reduce.traffic?.partialWrites ?? { count: 0, bytes: 0 };
  // The report's genes are taken to lie anywhere among the bands.
  const missed = tiling.bands <= FEW_BANDS ? 0 : (1 - 1 / tiling.bands) ** HEAT_MAP_GENES;
  const bands = tiling.bands * (1 - missed);
  const bandBytes = packedBytes(tiling.bandGenes, patients);
  return {
    tasks: 1,
    serialSeconds: (isHeld ? SECONDS.heldPair * rows : 0) + SECONDS.bandByte * bands * bandBytes,
    parallelSeconds: SECONDS.row[job.format] * rows + warmUpSeconds(rates),
    outputBytes: 0,
    memoryBytes: HELD_PAIR_BYTES * (isHeld ? rows : isFiltered(job) ? HELD_PAIRS : MIB) + 4 * bandBytes,
    threadMemoryBytes: 32 * MIB,
    traffic: {
      partialReads: {
        count: bands + stored.count * reduce.tasks,
        bytes: bands * bandBytes + stored.bytes * reduce.tasks,
      },
      results: {
        count: 3,
        bytes: rows * rowBytes(job.format, rates.nameBytes, patients, isHeld && keepsLowestP(job, rates.hasGaps)),
      },
    },
  };
}

export function correlateWorkload(rates: CorrelateRates, splitBytes: number): Loads {
  const { genes, patients, files } = rates;
  const tiling = tilingOf(genes, patients, rates.job);
  const [map, reduce] = [mapLoad(rates, splitBytes), reduceLoad(rates, tiling, splitBytes)];
  const fileCount = sum(files.map(({ count }) => count));
  const opened = sum(files.map(({ count, size }) => (size > splitBytes ? count : 0)));
  const chunks = map.traffic?.partialWrites ?? { count: 0, bytes: 0 };
  const plan: Load = {
    tasks: 1,
    serialSeconds: (SECONDS.file / 4) * fileCount,
    parallelSeconds: 0,
    outputBytes: TASK_BYTES * (fileCount + map.tasks),
    traffic: {
      lookups: rates.lookups,
      reads: { count: opened * (1 + rates.extraReads) + Number(rates.hasList), bytes: opened * FIRST_BYTES },
    },
  };
  const gather: Load = {
    tasks: 1,
    serialSeconds:
      SECONDS.mergedValue * Math.max(genes * patients, (map.tasks * chunks.bytes) / bytesPerValue(rates.regular)),
    parallelSeconds: rates.packSeconds * genes * patients + warmUpSeconds(rates),
    outputBytes: (genes + patients) * (rates.nameBytes + 2),
    memoryBytes:
      (map.tasks * chunks.bytes) / Math.max(1, chunkCount(chunks.bytes)) + 6 * packedBytes(tiling.bandGenes, patients),
    threadMemoryBytes: 3 * packedBytes(tiling.bandGenes, patients),
    traffic: {
      partialReads: { count: map.tasks * chunks.count, bytes: map.tasks * chunks.bytes },
      partialWrites: { count: tiling.bands, bytes: packedBytes(genes, patients) },
    },
  };
  return {
    plan: [plan],
    map: [map],
    gather: [gather],
    reduce: [reduce],
    publish: [publishLoad(rates, tiling, reduce)],
  };
}
