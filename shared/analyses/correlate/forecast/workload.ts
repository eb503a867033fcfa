// The arithmetic of a forecast: from measured rates and sizes to the work of each round.
import { MIB } from "../../../base/units.ts";
import { HEAD_BYTES } from "../../../formats/compression/text-file.ts";
import type { Context } from "../../../pipeline/context.ts";
import {
  addWork,
  countTasks,
  type RoundWork,
  repeatWork,
  type Work,
  type Workload,
} from "../../../pipeline/forecast.ts";
import { type FileRates, forecastSplits } from "../../../pipeline/splitting/forecast.ts";
import { sum } from "../../../stats/summaries.ts";
import { tally } from "../../../storage/traffic.ts";
import type { InputFile } from "../input/files.ts";
import type { CorrelateJob } from "../job.ts";
import { chunkCount, RUN_VALUES } from "../matrix/sorted-values.ts";
import { pieceStarts } from "../output/pieces.ts";
import { HELD_PAIR_BYTES, HELD_PAIRS, rowBytes } from "../output/result-size.ts";
import { BLOCK_ROWS } from "../output/stored-pairs.ts";
import { HEAT_MAP_GENES, SCATTERED_PAIRS } from "../report/overview.ts";
import { bandsPerTask } from "../steps/bands.ts";
import { packFiles } from "../steps/map.ts";
import { splitBytesFor } from "../steps/plan.ts";
import { keepsLowestP } from "../steps/sort.ts";
import { isWrittenAsFound, shareCount } from "../steps/tiles.ts";
import { newBands } from "../tiles/correlate-spans.ts";
import {
  cutStretches,
  cutTiles,
  isFiltered,
  PAIR_BYTES,
  packedBytes,
  pairCount,
  type Span,
  type Tiling,
} from "../tiles/tiling.ts";

/** Of the inputs, or of those of `--against`. */
export interface SideRates extends Record<"genes" | "patients" | "nameBytes" | "dataStart", number> {
  files: InputFile[];
  /** Telling one file's layout. */
  opening: Work;
  reading: FileRates;
  /** For each byte of the files: the bytes of sorted values, and the time of parsing. */
  perByte: { stored: number; seconds: number };
  /** Whether a split has some of the genes, as opposed to some of the patients. */
  byGene: boolean;
}

export interface CorrelateRates extends Pick<Context<CorrelateJob>, "job" | "capacity"> {
  listing: Work;
  sides: SideRates[];
  tiling: Tiling;
  hasGaps: boolean;
  /** For each cell of the matrix, for each pair, and for each time that a gene finds a stronger partner under `topK`. */
  seconds: { cell: number; pair: number; partner: number };
  keptShare: number;
}

// Costs that do not depend on the values, as measured on the machine of docs/benchmarks.md.
const SECONDS = {
  warmUp: 0.1,
  name: 3e-7,
  sortedByte: 2.5e-9,
  mergedByte: 2.7e-9,
  bandByte: 8e-10,
  movedPair: 5e-8,
  sortedPair: 2e-7,
  row: { tsv: 2.1e-7, parquet: 1.1e-7 },
};
const BYTES = { task: 200, notedGene: 12, notedPairs: 30_000, run: 12 * RUN_VALUES };

/** Adds the parsing and sorting of `bytes` of files to the work of reading them. */
function mapWork(reading: Work, bytes: number, { genes, patients, nameBytes, byGene, perByte }: SideRates): Work {
  const tasks = countTasks([reading]);
  const stored = (bytes * perByte.stored) / tasks;
  const chunks = Math.floor(stored / BYTES.run) * chunkCount(BYTES.run) + chunkCount(stored % BYTES.run);
  const names = byGene ? patients + stored / (8 * patients) : genes;
  const each = {
    serialSeconds: stored * SECONDS.sortedByte,
    outputBytes: names * (nameBytes + 2),
    partialWrites: tally(chunks, stored),
  };
  const memory = { memoryBytes: 3 * Math.min(BYTES.run, stored), threadMemoryBytes: 16 * MIB };
  return addWork(reading, repeatWork(each, tasks), {
    ...memory,
    parallelSeconds: bytes * perByte.seconds + SECONDS.warmUp,
  });
}

/** Plan, and the rounds up to the matrix's bands. */
function readingWorkload(
  { job, capacity, listing, sides, tiling, seconds }: CorrelateRates,
  splitBytes: number,
): Workload {
  const large = sides.flatMap((side) =>
    side.files.filter(({ stored }) => stored.size > splitBytes).map(({ stored }) => ({ side, stored })),
  );
  const inputs = large.map(({ side: { reading, dataStart }, stored }) => ({
    files: [{ ...reading, file: { ...reading.file, ...stored } }],
    splitBytes: splitBytesFor(reading.file, dataStart, splitBytes),
  }));
  const planning = addWork(listing, ...large.map(({ side }) => side.opening), {
    outputBytes: BYTES.task * sum(sides.map(({ files }) => files.length)),
  });
  const { plan, rounds, reading } = forecastSplits({ job, capacity }, inputs, planning);
  const packed = sides.flatMap((side) => {
    const small = side.files.filter(({ stored }) => stored.size <= splitBytes);
    const rests = small.map(({ stored }) => stored.size - HEAD_BYTES).filter((rest) => rest > 0);
    const work = {
      tasks: packFiles(small, splitBytes).length,
      reads: tally(rests.length, sum(rests)),
      serialSeconds: sum(rests) * side.reading.inflateSeconds,
    };
    return small.length > 0
      ? mapWork(
          addWork(work, repeatWork(side.opening, small.length)),
          sum(small.map(({ stored }) => stored.size)),
          side,
        )
      : [];
  });
  const map = [...large.map(({ side, stored }, i) => mapWork(reading[i], stored.size, side)), ...packed];
  const { outputBytes = 0, partialWrites: chunks = tally(0, 0) } = addWork({}, ...map);
  const names: Work = { outputBytes: (tiling.genes + tiling.patients) * (sides[0].nameBytes + 2) };

  // Where two tasks meet, both read a chunk of every run.
  const tasks = Math.ceil(tiling.bands / bandsPerTask(tiling, splitBytes));
  const readAgain = 1 + ((tasks - 1) * countTasks(map)) / chunks.count;
  const bandBytes = packedBytes(tiling.bandGenes, tiling.patients);
  const bands: Work = {
    tasks,
    serialSeconds: SECONDS.mergedByte * chunks.bytes,
    parallelSeconds: seconds.cell * tiling.genes * tiling.patients + SECONDS.warmUp,
    partialReads: tally(readAgain * chunks.count, readAgain * chunks.bytes),
    partialWrites: tally(tiling.bands, packedBytes(tiling.genes, tiling.patients)),
    memoryBytes: (countTasks(map) * chunks.bytes) / chunks.count + 6 * bandBytes,
    threadMemoryBytes: 3 * bandBytes,
  };
  const gather = { ...names, serialSeconds: (SECONDS.name * outputBytes) / (sides[0].nameBytes + 2) };
  return {
    plan,
    rounds: [...rounds, { name: "map", tasks: map, gather }, { name: "bands", tasks: [bands], gather: names }],
  };
}

function correlating({ job, tiling, seconds }: CorrelateRates, tasks: Span[][]): Work {
  const { genes, patients, rowGenes, columnsFrom, bandGenes, wholeRows } = tiling;
  const reads = sum(
    tasks.map(
      (spans) => spans.flatMap((span, i) => newBands(span, spans[i - 1])).filter((band) => band !== undefined).length,
    ),
  );
  const [bandBytes, partners] = [packedBytes(bandGenes, patients), Math.min(job.topK ?? 0, genes)];
  const improvements = partners && rowGenes * partners * (1 + Math.log(genes / partners));
  const pairs = wholeRows ? rowGenes * (genes - columnsFrom) : pairCount(tiling);
  return {
    tasks: tasks.length,
    serialSeconds: SECONDS.bandByte * reads * bandBytes,
    parallelSeconds: seconds.pair * pairs + seconds.partner * improvements + SECONDS.warmUp,
    vectorSeconds: isFiltered(job) ? seconds.pair * pairs : 0,
    partialReads: tally(reads, reads * bandBytes),
    memoryBytes: 8 * bandBytes + 3 * PAIR_BYTES * BLOCK_ROWS + HELD_PAIR_BYTES * bandGenes * partners,
    threadMemoryBytes: 2 * bandBytes + 32 * MIB,
  };
}

/** The rounds from the bands to the result. */
function resultRounds(rates: CorrelateRates, splitBytes: number): RoundWork[] {
  const {
    job,
    tiling,
    sides: [{ nameBytes }],
  } = rates;
  const rows = job.topK
    ? tiling.rowGenes * Math.min(job.topK, tiling.genes - 1)
    : pairCount(tiling) * (isFiltered(job) ? rates.keptShare : 1);
  const starts = pieceStarts(rows, job.format, Math.floor(nameBytes), splitBytes);
  const isSorted = job.topK !== undefined || rows <= HELD_PAIRS;
  const [tiles, shares] = [cutTiles(tiling, job, splitBytes), shareCount(tiling, job, splitBytes)];
  const blocksOf = (writers: number) =>
    tally(writers * Math.max(1, Math.ceil(rows / writers / BLOCK_ROWS)), PAIR_BYTES * rows);
  const [kept, moving] = [blocksOf(tiles.length * shares), { serialSeconds: SECONDS.movedPair * rows }];
  const sorting = {
    serialSeconds: SECONDS.sortedPair * rows,
    partialReads: kept,
    memoryBytes: (HELD_PAIR_BYTES * rows) / shares,
  };
  const hasSort = isSorted && starts.length > 1;
  const last = hasSort ? blocksOf(shares) : kept;
  const asFound = isWrittenAsFound(tiling, job);
  const straddling = starts.filter((start) => !hasSort || start % BLOCK_ROWS > 0).length;
  const source = asFound
    ? correlating(
        rates,
        cutStretches(tiling, starts).map(({ spans }) => spans),
      )
    : isSorted && !hasSort
      ? sorting
      : { partialReads: tally(last.count + straddling, last.bytes) };

  const pieces = tally(
    starts.length,
    rows * rowBytes(job.format, nameBytes, tiling.patients, isSorted && keepsLowestP(job, rates.hasGaps)),
  );
  const noted =
    BYTES.notedPairs +
    BYTES.notedGene * Math.min(tiling.genes, rows / starts.length / (asFound ? tiling.bandGenes / 2 : 1));
  const writing: Work = {
    tasks: starts.length,
    parallelSeconds: SECONDS.row[job.format] * rows,
    writes: pieces,
    outputBytes: starts.length * noted,
    memoryBytes: 96 * MIB,
  };
  const shown = Math.min(HEAT_MAP_GENES, tiling.genes, 2 * rows) + 2 * Math.min(SCATTERED_PAIRS, rows);
  const publish = {
    parallelSeconds: SECONDS.warmUp,
    joins: pieces,
    results: tally(3, MIB),
    partialReads: tally(shown, 32 * shown * tiling.patients),
  };
  const gather = { outputBytes: tiling.genes * (nameBytes + 2) + BYTES.task * (tiles.length + starts.length) };
  return [
    {
      name: "tiles",
      tasks: asFound ? [] : [addWork(correlating(rates, tiles), moving, { partialWrites: kept })],
      gather,
    },
    { name: "sort", tasks: hasSort ? [{ ...sorting, tasks: shares, partialWrites: last }] : [], gather },
    { name: "reduce", tasks: [addWork(writing, source, moving)], gather: publish },
  ];
}

export function correlateWorkload(rates: CorrelateRates, splitBytes: number): Workload {
  const { plan, rounds } = readingWorkload(rates, splitBytes);
  return { plan, rounds: [...rounds, ...resultRounds(rates, splitBytes)] };
}
