// Predicts the work of a comparison. Matches beyond chance are taken to lie along the plane's diagonal.

import { LIMITS } from "../../../base/limits.ts";
import { MIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import { doublingSizes, type Forecast } from "../../../pipeline/forecast.ts";
import type { Load, Loads } from "../../../pipeline/task-loads.ts";
import { workloadOf } from "../../../pipeline/task-loads.ts";
import { sum } from "../../../stats/summaries.ts";
import { chunkCount, planesOf, type Side, sidesByLength } from "../input/axis.ts";
import type { CompareJob } from "../job.ts";
import { MOST_DOTS } from "../report/dots.ts";
import {
  cacheSlowdown,
  chanceMatches,
  chooseSeeding,
  hitSeconds,
  searchSeconds,
  threadBytes,
} from "../seeding/seeding.ts";
import { PAGES_PER_PART, RECORDS_PER_PART } from "../steps/gather.ts";
import { ROWS_PER_CALL } from "../steps/map.ts";
import { LONGEST_CHUNK, type Plan, rulesFor } from "../steps/plan.ts";
import { pageRowsFor } from "../steps/stored-matches.ts";
import { type CompareRates, measureCompare } from "./rates.ts";

// Costs that do not depend on the sequences, as measured on the machine of docs/benchmarks.md.
const SECONDS = { warmUp: 0.35, perChunkByte: 4e-9, sortPerRow: 5e-7, listPerRow: 1.6e-6, publishPerRow: 5e-7 };
/** The sample's letters stay in the processor's cache. A search slows with each doubling of a block beyond this. */
const CACHED_BYTES = 4 * MIB;
const SLOWDOWN_PER_DOUBLING = 0.17;
const BYTES = { row: 32, tableRow: 38, mumsRow: 29, coverageRow: 32, dot: 24, page: 300_000, head: 256 * 1024 };

interface Blocks {
  tasks: number;
  width: number;
  height: number;
  /** The length of the diagonal within each. */
  related: number;
  /** The regions in each, which are that many times smaller. */
  regions: number;
}

/** The blocks of the plane, grouped by their shape. */
function blocksOf({ axes, job }: CompareRates, rules: Plan["rules"]): Blocks[] {
  const [x, y] = sidesByLength(axes).map((side) => axes[side]);
  const [across, up] = [chunkCount(x, rules), chunkCount(y, rules)];
  if (job.pairs) {
    // A cut of either axis begins a new block, and the pair that it runs through has a piece on each side of it.
    const crossed = Math.floor(x.length / x.records / rules.chunkLength);
    const tasks = across + up - 1 + crossed * up;
    const width = x.length / tasks;
    return [{ tasks, width, height: y.length / tasks, related: width, regions: Math.max(1, x.records / tasks) }];
  }
  const runsOf = (length: number, count: number) => [
    { from: 0, to: count - 1, size: rules.chunkLength },
    { from: count - 1, to: count, size: length - (count - 1) * rules.chunkLength },
  ];
  return runsOf(x.length, across)
    .flatMap((column) =>
      runsOf(y.length, up).flatMap((row) => {
        const shape = { width: column.size, height: row.size, regions: 1 };
        const onDiagonal = Math.max(0, Math.min(column.to, row.to) - Math.max(column.from, row.from));
        return [
          { ...shape, tasks: onDiagonal, related: Math.min(column.size, row.size) },
          { ...shape, tasks: (column.to - column.from) * (row.to - row.from) - onDiagonal, related: 0 },
        ];
      }),
    )
    .filter(({ tasks }) => tasks > 0);
}

function compareWorkload(rates: CompareRates, splitBytes: number): Loads {
  const { job, axes, inputs, nameBytes } = rates;
  const rules = rulesFor(job, rates.protein, splitBytes);
  const pageRows = pageRowsFor(splitBytes);
  const packed = (letters: number): number => (planesOf(rules) * letters) / 8;
  const catalogue = (side: Side): number => axes[side].records * (12 + nameBytes[side]);
  const catalogues = catalogue("a") + catalogue("b");

  const searches = blocksOf(rates, rules).map(({ tasks, width, height, related, regions }) => {
    const shape = [width / regions, height / regions] as const;
    const seeding = chooseSeeding(rules, ...shape);
    const rows = Math.min(job.maxMatches, regions * chanceMatches(rules, ...shape) + related * rates.relatedMatches);
    const [paged, loose] = rows < pageRows ? [0, rows] : [rows, 0];
    const pages = Math.ceil(paged / pageRows);
    const searching = regions * searchSeconds(rules, seeding, ...shape) + hitSeconds(related * rates.relatedHits);
    const chunkBytes = packed(width + height);
    const slowness = rates.slowness * cacheSlowdown(chunkBytes / regions, CACHED_BYTES, SLOWDOWN_PER_DOUBLING);
    const load: Load = {
      tasks,
      serialSeconds: SECONDS.perChunkByte * chunkBytes,
      parallelSeconds: slowness * searching + SECONDS.perChunkByte * chunkBytes + SECONDS.sortPerRow * paged,
      outputBytes: 100 + BYTES.row * loose,
      memoryBytes: 2 * chunkBytes + 4 * BYTES.row * Math.min(rows, ROWS_PER_CALL),
      threadMemoryBytes: threadBytes(rules, seeding, ...shape),
      traffic: {
        partialReads: {
          count: (job.pairs ? 4 : 2) + Math.min(1, pages),
          bytes: chunkBytes + (job.pairs ? catalogues : 0),
        },
        partialWrites: { count: pages, bytes: BYTES.row * paged },
      },
    };
    return {
      load,
      rows: tasks * rows,
      loose: tasks * loose,
      pages: tasks * pages,
      sorts: tasks * Math.ceil(paged / ROWS_PER_CALL),
    };
  });
  const total = (field: "rows" | "loose" | "pages" | "sorts"): number => sum(searches.map((search) => search[field]));
  const rows = Math.round(total("rows"));
  const latePages = Math.ceil(Math.round(total("loose")) / pageRows);
  const manyRecords = Math.ceil(axes.b.records / RECORDS_PER_PART) - 1;
  const parts = Math.max(1, Math.ceil(rows / (PAGES_PER_PART * pageRows))) + manyRecords;
  // Each cut between parts runs through one page of every sorted run that has matches in that chunk of B.
  // A lone run is cut between its pages.
  const runs = Math.max(1, total("sorts") / chunkCount(axes.b, rules) + Math.min(1, latePages));
  const pageReads = total("pages") + latePages + (runs > 1 ? (parts - 1) * runs : 0);
  const mumsRow = job.maxMismatches === 0 ? BYTES.mumsRow + (axes.a.records > 1 ? nameBytes.a : 0) : 0;
  const textBytes = rows * (BYTES.tableRow + nameBytes.a + nameBytes.b + mumsRow) + 2 * catalogue("b");
  const partBytes = (textBytes + rows * BYTES.coverageRow) / parts + BYTES.row * Math.min(MOST_DOTS, rows / parts);
  const map = searches.map(({ load }) => load);

  const plan: Load = {
    tasks: 1,
    serialSeconds: SECONDS.warmUp + sum(inputs.map(({ seconds }) => seconds)),
    parallelSeconds: 0,
    outputBytes: 300 + 22 * sum(map.map(({ tasks }) => tasks)),
    memoryBytes: 10 * packed(Math.min(rules.chunkLength, axes.a.length + axes.b.length)) + 8 * catalogues,
    traffic: {
      lookups: inputs.length,
      reads: {
        count: sum(inputs.map(({ bytes, bgzf }) => (bgzf && bytes > BYTES.head ? 3 : 2))),
        bytes: sum(inputs.map(({ bytes }) => bytes + Math.min(bytes, BYTES.head))),
      },
      partialWrites: {
        count: chunkCount(axes.a, rules) + chunkCount(axes.b, rules) + 2,
        bytes: packed(axes.a.length + axes.b.length) + catalogues,
      },
    },
  };
  const gather: Load = {
    tasks: 1,
    serialSeconds: SECONDS.sortPerRow * total("loose"),
    parallelSeconds: 0,
    outputBytes: 300 + 60 * parts + 40 * pageReads,
    traffic: {
      partialReads: { count: Math.min(1, latePages) + Math.min(1, manyRecords), bytes: catalogue("b") },
      partialWrites: { count: latePages, bytes: BYTES.row * total("loose") },
    },
  };
  const reduce: Load = {
    tasks: parts,
    serialSeconds: (SECONDS.listPerRow * rows) / parts,
    parallelSeconds: 0,
    outputBytes: partBytes,
    memoryBytes: 4 * partBytes + 2 * catalogues,
    traffic: {
      partialReads: {
        count: 2 + pageReads / parts,
        bytes: catalogues + (BYTES.row * Math.min(rows, pageRows) * pageReads) / parts,
      },
    },
  };
  const publish: Load = {
    tasks: 1,
    serialSeconds: SECONDS.publishPerRow * rows,
    parallelSeconds: 0,
    outputBytes: 0,
    memoryBytes: 4 * partBytes + BYTES.coverageRow * rows + 4 * catalogues,
    traffic: {
      partialReads: { count: 2, bytes: catalogues },
      results: { count: 4, bytes: textBytes + BYTES.page + BYTES.dot * Math.min(rows, MOST_DOTS) },
    },
  };
  return { plan: [plan], map, gather: [gather], reduce: [reduce], publish: [publish] };
}

function compareForecast(rates: CompareRates): Forecast {
  const longest = Math.max(rates.axes.a.length, rates.axes.b.length);
  return {
    splitSizes: doublingSizes(longest, MIB, LONGEST_CHUNK).filter(
      (size) =>
        size === LONGEST_CHUNK || sum(compareWorkload(rates, size).map.map(({ tasks }) => tasks)) <= LIMITS.tasks,
    ),
    at: (splitBytes) => workloadOf(compareWorkload(rates, splitBytes)),
  };
}

export async function forecast(context: Context<CompareJob>): Promise<Forecast> {
  return compareForecast(await measureCompare(context));
}
