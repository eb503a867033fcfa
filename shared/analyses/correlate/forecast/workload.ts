// The arithmetic of a forecast: from measured rates and sizes to the work of each round.
import { MIB } from "../../../base/units.ts";
import { HEAD_BYTES } from "../../../formats/compression/text-file.ts";
import type { Context } from "../../../pipeline/context.ts";
import { addWork, countTasks, repeatWork, type Work, type Workload } from "../../../pipeline/forecast.ts";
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
import { cutTiles, isFiltered, PAIR_BYTES, packedBytes, pairCount, type Tiling } from "../tiles/tiling.ts";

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
const SECONDS = { warmUp: 0.1, name: 3e-7, valueByte: 2.6e-9, bandByte: 8e-10, movedPair: 5e-8, sortedPair: 2e-7 };
const ROW_SECONDS = { tsv: 2.1e-7, parquet: 1.1e-7 };
const BYTES = { task: 200, highlights: 60_000, run: 12 * RUN_VALUES };

/** Adds the parsing and sorting of some files to the work of reading them. */
function parsing(reading: Work, files: InputFile[], { genes, patients, nameBytes, byGene, perByte }: SideRates): Work {
  const [tasks, bytes] = [countTasks([reading]), sum(files.map(({ stored }) => stored.size))];
  const stored = (bytes * perByte.stored) / (tasks || 1);
  const chunks = Math.floor(stored / BYTES.run) * chunkCount(BYTES.run) + chunkCount(stored % BYTES.run);
  const outputBytes = (byGene ? patients + stored / (8 * patients) : genes) * (nameBytes + 2);
  const partialWrites = tally(chunks, stored + outputBytes + chunks * patients * nameBytes);
  const each = { serialSeconds: stored * SECONDS.valueByte, outputBytes, partialWrites };
  const memory = { memoryBytes: 3 * Math.min(BYTES.run, stored), threadMemoryBytes: 16 * MIB };
  return addWork(reading, repeatWork(each, tasks), memory, { parallelSeconds: bytes * perByte.seconds });
}

/** Plan, the rounds that cut large files, and the tasks of map. */
function reading({ job, capacity, listing, sides }: CorrelateRates, splitBytes: number) {
  const isLarge = ({ stored }: InputFile): boolean => stored.size > splitBytes;
  const large = sides.flatMap((side) => side.files.filter(isLarge).map((file) => ({ side, file })));
  const inputs = large.map(({ side: { reading, dataStart }, file }) => ({
    files: [{ ...reading, file: { ...reading.file, ...file.stored } }],
    splitBytes: splitBytesFor(reading.file, dataStart, splitBytes),
  }));
  const listed = { outputBytes: BYTES.task * sum(sides.map(({ files }) => files.length)) };
  const cut = forecastSplits(
    { job, capacity },
    inputs,
    addWork(listing, listed, ...large.map(({ side }) => side.opening)),
  );
  const packed = sides.map((side) => {
    const small = side.files.filter((file) => !isLarge(file));
    const rests = small.map(({ stored }) => stored.size - HEAD_BYTES).filter((rest) => rest > 0);
    const rest = { reads: tally(rests.length, sum(rests)), serialSeconds: sum(rests) * side.reading.inflateSeconds };
    const tasks = packFiles(small, splitBytes).length;
    return parsing(addWork({ tasks }, rest, repeatWork(side.opening, small.length)), small, side);
  });
  return { ...cut, map: [...large.map(({ side, file }, i) => parsing(cut.reading[i], [file], side)), ...packed] };
}

function merging({ tiling, seconds }: CorrelateRates, map: Work[], splitBytes: number): Work {
  const { genes, patients, bands, bandGenes } = tiling;
  const { partialWrites: chunks = tally(0, 0) } = addWork({}, ...map);
  const tasks = Math.ceil(bands / bandsPerTask(tiling, splitBytes));
  // Where two tasks meet, both read a chunk of every run.
  const reads = chunks.count + (tasks - 1) * countTasks(map);
  return {
    tasks,
    serialSeconds: SECONDS.valueByte * chunks.bytes,
    parallelSeconds: seconds.cell * genes * patients + SECONDS.warmUp,
    partialReads: tally(reads, (reads * chunks.bytes) / chunks.count),
    partialWrites: tally(bands, packedBytes(genes, patients)),
    memoryBytes: (countTasks(map) * chunks.bytes) / chunks.count + 6 * packedBytes(bandGenes, patients),
    threadMemoryBytes: 3 * packedBytes(bandGenes, patients),
  };
}

/** Every tile, by tasks that read so many bands between them. */
function correlating({ job, tiling, seconds }: CorrelateRates, tasks: number, reads: number): Work {
  const { genes, patients, rowGenes, columnsFrom, bandGenes, wholeRows } = tiling;
  const [bandBytes, partners] = [packedBytes(bandGenes, patients), Math.min(job.topK ?? 0, genes)];
  const improvements = partners && rowGenes * partners * (1 + Math.log(genes / partners));
  const pairSeconds = seconds.pair * (wholeRows ? rowGenes * (genes - columnsFrom) : pairCount(tiling));
  return {
    tasks,
    serialSeconds: SECONDS.bandByte * reads * bandBytes,
    parallelSeconds: pairSeconds + seconds.partner * improvements + SECONDS.warmUp,
    vectorSeconds: isFiltered(job) ? pairSeconds : 0,
    partialReads: tally(reads, reads * bandBytes),
    memoryBytes: 8 * bandBytes + 3 * PAIR_BYTES * BLOCK_ROWS + HELD_PAIR_BYTES * bandGenes * partners,
    threadMemoryBytes: 2 * bandBytes + 32 * MIB,
  };
}

/** The tasks of tiles and of sort, and what `pieces` reduce tasks do to get their rows. */
function finding(rates: CorrelateRates, rows: number, pieces: number, splitBytes: number): [Work[], Work[], Work] {
  const { job, tiling } = rates;
  const tasks = cutTiles(tiling, job, splitBytes);
  const columnReads = tasks.flat().filter(({ row, column }) => row !== column).length;
  if (isWrittenAsFound(tiling, job)) return [[], [], correlating(rates, pieces, columnReads + 2 * pieces)];
  const rowReads = sum(tasks.map((spans) => new Set(spans.map(({ row }) => row)).size));
  const shares = shareCount(tiling, job, splitBytes);
  const blocksOf = (writers: number) => tally(writers * Math.ceil(rows / writers / BLOCK_ROWS), PAIR_BYTES * rows);
  const [kept, sorted] = [blocksOf(tasks.length * shares), blocksOf(shares)];
  const storing = { serialSeconds: SECONDS.movedPair * rows, partialWrites: kept };
  const tiles = [addWork(correlating(rates, tasks.length, rowReads + columnReads), storing)];
  if (!job.topK && rows > HELD_PAIRS) return [tiles, [], { partialReads: tally(kept.count + pieces, kept.bytes) }];
  const memoryBytes = (HELD_PAIR_BYTES * rows) / shares;
  const sorting = { tasks: shares, serialSeconds: SECONDS.sortedPair * rows, partialReads: kept, memoryBytes };
  return pieces > 1 ? [tiles, [{ ...sorting, partialWrites: sorted }], { partialReads: sorted }] : [tiles, [], sorting];
}

export function correlateWorkload(rates: CorrelateRates, splitBytes: number): Workload {
  const { job, tiling, keptShare, hasGaps } = rates;
  const [{ genes, patients, rowGenes, bandGenes }, { nameBytes }] = [tiling, rates.sides[0]];
  const { plan, rounds, map } = reading(rates, splitBytes);
  const rows = job.topK
    ? rowGenes * Math.min(job.topK, genes - 1)
    : pairCount(tiling) * (isFiltered(job) ? keptShare : 1);
  const tasks = pieceStarts(rows, job.format, Math.floor(nameBytes), splitBytes).length;
  const [tiles, sort, fetching] = finding(rates, rows, tasks, splitBytes);
  const hasQ = rows <= HELD_PAIRS && keepsLowestP(job, hasGaps);
  const pieces = tally(tasks, rows * rowBytes(job.format, nameBytes, patients, hasQ));
  const writing = { tasks, parallelSeconds: ROW_SECONDS[job.format] * rows, writes: pieces, memoryBytes: 96 * MIB };
  const noting = {
    serialSeconds: SECONDS.movedPair * rows,
    outputBytes: Math.min(tasks * BYTES.highlights, 64 * rows),
  };
  // The report fetches some genes, each with the requests that a large value takes if its band is one.
  const shown = Math.min(HEAT_MAP_GENES, genes, 2 * rows) + 2 * Math.min(SCATTERED_PAIRS, rows);
  const partialReads = tally(shown, shown * Math.min(packedBytes(bandGenes, patients), MIB / 8));
  const publish = { parallelSeconds: SECONDS.warmUp, joins: pieces, results: tally(3, MIB), partialReads };
  const gather = { outputBytes: (genes + patients) * (nameBytes + 2) };
  const naming = { serialSeconds: (SECONDS.name * sum(map.map(({ outputBytes = 0 }) => outputBytes))) / nameBytes };
  const own = [
    { name: "map", tasks: map, gather: { ...gather, ...naming } },
    { name: "bands", tasks: [merging(rates, map, splitBytes)], gather },
    { name: "tiles", tasks: tiles, gather },
    { name: "sort", tasks: sort, gather },
    { name: "reduce", tasks: [addWork(writing, fetching, noting)], gather: publish },
  ];
  return { plan, rounds: [...rounds, ...own] };
}
