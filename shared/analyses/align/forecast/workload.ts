// The work of each step, as arithmetic on a few sizes and measured rates.

import { KIB, MIB } from "../../../base/units.ts";
import { OVERRUN_BYTES } from "../../../formats/compression/split-stream.ts";
import { HEAD_BYTES } from "../../../formats/compression/text-file.ts";
import type { Load, Loads } from "../../../pipeline/task-loads.ts";
import type { Tally } from "../../../storage/traffic.ts";
import { PAGING } from "../output/ranking.ts";
import { WHOLE_HEADER } from "../steps/gather.ts";
import { batchWeight, type Extent, HIT_BYTES, weightOf } from "../steps/plan.ts";
import { TRACE_BYTES_PER_LETTER } from "../traceback/traceback.ts";

export interface FileModel {
  /** As the plan step will see it. */
  extent: Extent;
  letters: number;
  records: number;
  /** Ranges that are read to tell its format. */
  sniffs: number;
}

export interface AlignModel {
  queries: FileModel & { longest: number };
  references: FileModel[];
  top: number;
  strands: number;
  writesSam: boolean;
  matrixFiles: number;
  nameBytes: number;
  /** Seconds to score a cell, to read and parse a letter, and to locate and trace a hit. */
  perCell: number;
  perLetter: number;
  perHit: number;
  /** Seconds that a thread loses before its code is optimised. */
  warmUp: number;
}

// Bookkeeping that is too slight to be worth timing, in seconds.
const PER_STEP = 0.01;
const PER_RECORD = 7e-7;
const PER_ROW = 8e-6;
const PER_ROW_LETTER = 4e-8;

const COMMON_BYTES = 2.5 * KIB;
const TASK_BYTES = 60;
/** Serialised sizes. */
const STORED = { hit: 56, wanted: 105, traced: 110, catalogue: 100 };
const REPORT_BYTES = 500 * KIB;

function tally(count: number, bytes: number): Tally {
  return { count, bytes };
}

function sum<T>(items: T[], value: (item: T) => number): number {
  return items.reduce((total, item) => total + value(item), 0);
}

/** How a file is shared among its splits. A split in the middle of a long record has nothing to do. */
function shareOut({ extent, records, letters }: FileModel, splitBytes: number) {
  const splits = extent.splittable ? Math.ceil(extent.size / splitBytes) : 1;
  const busy = Math.max(1, Math.min(splits, Math.round(records)));
  const bytes = extent.size / busy;
  // A record that runs on beyond its split is fetched in ranges of 1 MiB, 8 MiB and so on.
  const beyond = busy < splits ? bytes - splitBytes : ((extent.size / records) * (splits - 1)) / splits / 2;
  const reads = 1 + Math.ceil(Math.log2(1 + (7 * Math.max(0, beyond - OVERRUN_BYTES)) / MIB) / 3);
  return { idle: splits - busy, busy, records: records / busy, letters: letters / busy, reads: tally(reads, bytes) };
}

export function alignWorkload(model: AlignModel, splitBytes: number): Loads {
  const { queries, references, top, nameBytes, warmUp, perLetter } = model;
  const meanQuery = queries.letters / queries.records;
  const weight = batchWeight(
    references.map(({ extent }) => extent),
    splitBytes,
  );
  const weightBeforeLast = (queries.records - 1) * weightOf(meanQuery, top);
  const batches = Math.min(Math.ceil(queries.records), Math.floor(weightBeforeLast / weight) + 1);
  const queryBytes = queries.extent.textBytes;
  const batch = { queries: queries.records / batches, letters: queries.letters / batches, bytes: queryBytes / batches };
  const shares = references.map((file) => shareOut(file, splitBytes));
  const records = sum(references, (file) => file.records);
  const hitsPerBatch = batch.queries * Math.min(top, records);
  const hits = batches * hitsPerBatch;
  // Up to a dozen parcels are in flight, and a chunk is 16 times as long as its query's longest alignment.
  const threadMemoryBytes = 40 * MIB + 400 * queries.longest;

  const map = shares.flatMap(({ idle, busy, letters, records, reads }): Load[] => {
    const partialReads = tally(1, batch.bytes);
    const scoring: Load = {
      tasks: busy * batches,
      serialSeconds: letters * perLetter + records * PER_RECORD,
      parallelSeconds:
        letters * batch.letters * model.strands * model.perCell + warmUp / (busy * batches * shares.length),
      outputBytes:
        records * (8 + (8 + nameBytes) / batches) +
        batch.queries * Math.min(top, records) * STORED.hit +
        STORED.catalogue / batches,
      memoryBytes: threadMemoryBytes + records * (40 + 3 * nameBytes) + 4 * hitsPerBatch * HIT_BYTES,
      threadMemoryBytes,
      traffic: { reads, partialReads },
    };
    const skipping: Load = {
      ...{ tasks: idle * batches, serialSeconds: (splitBytes * perLetter) / 4, parallelSeconds: 0, outputBytes: 0 },
      traffic: { reads: tally(1, splitBytes), partialReads },
    };
    return idle > 0 ? [scoring, skipping] : [scoring];
  });

  // A split is read again if a hit falls in it. Hits are taken to fall at random.
  const reduce = shares.flatMap(({ busy, letters, records: inSplit, reads }): Load[] => {
    const chance = 1 - (1 - inSplit / records) ** hitsPerBatch;
    const tasks = Math.round(busy * batches * chance);
    const own = (hitsPerBatch * inSplit) / records / chance;
    const load: Load = {
      tasks,
      serialSeconds: (letters * perLetter * own) / (own + 1),
      parallelSeconds: own * model.perHit + warmUp / (tasks * shares.length),
      outputBytes: own * (STORED.traced + meanQuery),
      memoryBytes: threadMemoryBytes + queries.longest * TRACE_BYTES_PER_LETTER,
      threadMemoryBytes,
      traffic: { reads, partialReads: tally(2, batch.bytes + own * STORED.wanted) },
    };
    return tasks > 0 ? [load] : [];
  });

  const single = (seconds: number, load: Partial<Load>): Load[] => [
    { tasks: 1, serialSeconds: PER_STEP + seconds, parallelSeconds: 0, outputBytes: 0, ...load },
  ];
  const files = [queries, ...references];
  const parts = sum(reduce, (load) => load.tasks);
  const sam = model.writesSam ? 1 : 0;
  const lists = tally(
    Math.ceil(records / PAGING.pageSize) + sam,
    records * (8 + nameBytes) + sam * Math.min(records, Math.max(WHOLE_HEADER, hits)) * (30 + nameBytes),
  );
  const rowBytes = hits * (80 + 2 * nameBytes + sam * (100 + queryBytes / queries.records));
  return {
    plan: single(queries.letters * perLetter + queries.records * PER_ROW + (references.length * PER_STEP) / 4, {
      outputBytes: COMMON_BYTES + sum(map, (load) => load.tasks) * TASK_BYTES,
      traffic: {
        lookups: files.length + model.matrixFiles,
        reads: tally(
          sum(files, (file) => file.sniffs + 1) + model.matrixFiles,
          queries.extent.size + sum(files, ({ extent }) => Math.min(extent.size, HEAD_BYTES) * 2),
        ),
        partialWrites: tally(batches, queryBytes),
      },
    }),
    map,
    gather: single((records + hits * sum(shares, (share) => share.busy)) * PER_RECORD, {
      outputBytes: COMMON_BYTES + parts * TASK_BYTES,
      memoryBytes: hits * HIT_BYTES + Math.min(records, PAGING.pageSize * PAGING.pagesPerRun) * (30 + 3 * nameBytes),
      traffic: { partialWrites: tally(lists.count + parts, lists.bytes + hits * STORED.wanted) },
    }),
    reduce,
    publish: single(2 * PER_STEP + records * PER_RECORD + hits * (PER_ROW + meanQuery * PER_ROW_LETTER), {
      memoryBytes: (records / PAGING.pagesPerRun) * (80 + 2 * nameBytes) + hitsPerBatch * (500 + meanQuery),
      traffic: {
        partialReads: tally(lists.count + batches, lists.bytes + queryBytes),
        results: tally(5 + sam, REPORT_BYTES + records * (12 + nameBytes) + rowBytes + 2 * queries.letters),
      },
    }),
  };
}
