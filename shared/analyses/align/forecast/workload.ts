// The work of each round, as arithmetic on the measured rates.
import { GIB, KIB, MIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import {
  addWork,
  doublingSizes,
  type Forecast,
  repeatWork,
  type Work,
  type Workload,
} from "../../../pipeline/forecast.ts";
import { forecastSplits } from "../../../pipeline/splitting/forecast.ts";
import { sum } from "../../../stats/summaries.ts";
import { type Tally, tally } from "../../../storage/traffic.ts";
import { CATALOGUE_PAGE_RECORDS } from "../input/catalogue.ts";
import { roughText } from "../input/first-records.ts";
import { batchWeight, weightOf } from "../input/queries.ts";
import type { AlignJob } from "../job.ts";
import { PAGING } from "../output/ranking.ts";
import { WHOLE_HEADER } from "../output/sam.ts";
import { PIECE_BYTES } from "../output/table-sizes.ts";
import { SHOWN_HITS } from "../report/overview.ts";
import { SHOWN_REFERENCES } from "../report/standings.ts";
import { SIMULATED_CELLS } from "../significance/calibration.ts";
import { querySplitBytes } from "../steps/plan.ts";
import { HIT_BYTES } from "../steps/queries.ts";
import { SUMS_PER_TASK } from "../steps/rank.ts";
import { TRACE_BYTES_PER_LETTER } from "../traceback/traceback.ts";
import { type AlignRates, measureAlign } from "./rates.ts";

// What is too slight to be worth timing: seconds, and the sizes of stored values.
const SECONDS = { letter: 2e-9, record: 7e-7, row: 8e-6, rowLetter: 4e-8 };
const BYTES = { common: 5 * KIB, task: 25, split: 150, name: 20, title: 40, hit: 47, wanted: 95, traced: 90 };

const storing = (...values: Tally[]): Work => addWork({}, ...values.map((partialWrites) => ({ partialWrites })));
const fetching = (...values: Tally[]): Work => addWork({}, ...values.map((partialReads) => ({ partialReads })));

function alignWorkload(rates: AlignRates, splitSize: number): Workload {
  const { job, scoring, overlap } = rates;
  const inputs = [
    ...rates.references.map((file) => ({ files: [file], splitBytes: splitSize })),
    ...rates.queries.map((file) => ({ files: [file], splitBytes: querySplitBytes(splitSize) })),
  ];
  const cutting = forecastSplits({ ...rates, job: { ...job, splitSize } }, inputs, rates.plan);
  const splitLetters = Math.max(...rates.references.map(({ file }) => roughText(file, Math.min(file.size, splitSize))));
  const files = cutting.reading.map((reading, i) => {
    const [{ tasks, textBytes }, [{ lettersPerByte, recordsPerByte }]] = [reading, inputs[i].files];
    const [letters, records] = [lettersPerByte * textBytes, Math.max(1, Math.round(recordsPerByte * textBytes))];
    const weight = Math.max(0, records / tasks - 1) * weightOf(letters / records, job.top);
    const batches = Math.min(records, tasks * (1 + Math.floor(weight / batchWeight(splitLetters, splitSize))));
    const pages = Math.min(tasks, records) * Math.ceil(records / tasks / CATALOGUE_PAGE_RECORDS);
    const kept = tasks * Math.min(job.top, Math.max(1, records / tasks));
    return { reading, tasks, textBytes, letters, records, batches, pages, kept };
  });
  const [referenceFiles, queryFiles] = [files.slice(0, rates.references.length), files.slice(rates.references.length)];
  const totals = (some: typeof files, ...keys: Exclude<keyof (typeof files)[0], "reading">[]): number[] =>
    keys.map((key) => sum(some.map((file) => file[key])));
  const [queries, rows, queryBytes, batches] = totals(queryFiles, "records", "letters", "textBytes", "batches");
  const [references, letters, splits, pages, kept] = totals(
    referenceFiles,
    "records",
    "letters",
    "tasks",
    "pages",
    "kept",
  );
  const [hits, pairings, length] = [queries * Math.min(job.top, references), splits * batches, rows / queries];
  // A split is read again if a hit falls in it. Hits are taken to fall at random.
  const traces = Math.round(pairings * (1 - (1 - 1 / splits) ** (hits / batches)));
  const runs = Math.ceil(
    Math.max(Math.min(pages, pairings / SUMS_PER_TASK), references / PAGING.pageSize / PAGING.pagesPerRun),
  );
  const [listed, hitLists] = references > WHOLE_HEADER ? [Math.min(hits, references), batches] : [references, 0];
  const sam = Number(scoring.molecule === "dna");

  const batch = (count: number): Tally => tally(count, (count * queryBytes) / batches);
  const catalogue = (count: number): Tally => tally(count, (count * references * BYTES.title) / pages);
  const sums = tally(pairings, 8 * (references * batches + queries * splits));
  const candidates = tally(pairings, queries * kept * BYTES.hit);
  const ranking = tally(runs * Math.ceil(references / runs / PAGING.pageSize), references * BYTES.name);
  const standings = tally(1, Math.min(references, SHOWN_REFERENCES) * 2 * BYTES.title);
  const [wanted, traced] = [tally(traces, hits * BYTES.wanted), tally(traces, hits * (BYTES.traced + length))];
  const [header, hitReferences] = [tally(sam, sam * listed * BYTES.title), tally(hitLists, 0)];

  // Up to a dozen packs of chunks are in flight, and a chunk is 16 times as long as the overlap.
  const threadMemoryBytes = 40 * MIB + 200 * overlap;
  const memoryBytes =
    threadMemoryBytes + (4 * hits * HIT_BYTES) / batches + rates.longestQuery * TRACE_BYTES_PER_LETTER;
  /** So many tasks that each read a split. They share the computing by their letters, and the storage evenly. */
  const onSplits = (tasks: number, computing: Work, ...storage: Work[]): Work[] =>
    referenceFiles.map((file) =>
      addWork(
        repeatWork(file.reading, tasks / splits),
        repeatWork({ ...computing, memoryBytes, threadMemoryBytes }, file.letters / letters),
        repeatWork(addWork({}, ...storage), file.tasks / splits),
      ),
    );
  const parsing = (letters * SECONDS.letter + references * SECONDS.record) / splits;
  const vectorSeconds =
    (letters + Math.min(letters / 2, overlap) * (splits - 1)) * rows * scoring.strands * rates.perCell;
  const mapping = { serialSeconds: pairings * parsing, vectorSeconds, parallelSeconds: vectorSeconds + rates.warmUp };
  const tracing = { serialSeconds: traces * parsing, parallelSeconds: hits * rates.perHit + queries * rates.perQuery };
  const serial = (tasks: number, serialSeconds: number, ...storage: Work[]): Work =>
    addWork({ tasks, serialSeconds, memoryBytes }, ...storage);
  const table = (count: number, rowBytes: number, most: number, ...read: Tally[]): Work => {
    const tasks = Math.max(1, Math.min(most, Math.floor((count * rowBytes) / 2 / PIECE_BYTES)));
    const seconds = count * (read.includes(ranking) ? SECONDS.record : SECONDS.row + length * SECONDS.rowLetter);
    return serial(tasks, seconds, fetching(...read), { writes: tally(tasks, count * rowBytes) });
  };
  const highlights = { outputBytes: Math.min(queries, SHOWN_HITS) * 260 };
  const tables = [
    addWork(table(hits, 80, batches, batch(batches), traced), highlights),
    table(references, BYTES.name, ranking.count, ranking),
    addWork(table(queries, 150 + 4 * length, batches, batch(batches), traced), highlights),
    repeatWork(table(hits, 80 + queryBytes / queries, batches, batch(batches), traced, header), sam),
  ];
  const batching = queryFiles.map((file) =>
    addWork(file.reading, { serialSeconds: file.records * SECONDS.row }, storing(batch(file.batches))),
  );
  const calibrating = { parallelSeconds: SIMULATED_CELLS * rates.perCell };
  const round = (name: string, tasks: Work[], listed: number, ...gather: Work[]) => {
    const outputBytes = BYTES.common + splits * BYTES.split + listed * BYTES.task;
    return { name, tasks, gather: addWork({ outputBytes }, ...gather) };
  };
  const publishing = { joins: addWork({}, ...tables).writes, results: tally(5 + sam, 500 * KIB) };
  const rounds = [
    rates.areQueriesFew ? round("queries", [], pairings, ...batching) : round("queries", batching, pairings),
    round(
      "map",
      onSplits(pairings, mapping, fetching(batch(pairings)), storing(sums, candidates, catalogue(pages))),
      0,
    ),
    round(
      "rank",
      [
        calibrating,
        serial(Math.min(runs, splits), 2 * parsing * splits, fetching(sums, catalogue(pages)), storing(ranking)),
      ],
      0,
      storing(standings),
    ),
    round(
      "select",
      [
        serial(
          batches,
          queries * kept * SECONDS.record,
          fetching(candidates, batch(job.maxEvalue ? batches : 0)),
          storing(wanted, hitReferences),
        ),
      ],
      traces,
    ),
    round(
      "trace",
      [
        addWork(fetching(hitReferences, catalogue(Math.min(pages, listed))), storing(header)),
        ...onSplits(traces, tracing, fetching(batch(traces), wanted), storing(traced)),
      ],
      0,
    ),
    round("reduce", tables, 0, fetching(standings), publishing),
  ];
  return { plan: cutting.plan, rounds: [...cutting.rounds, ...rounds] };
}

/** Every letter costs a whole column of cells, so small splits are worth a task each. */
export function alignForecast(rates: AlignRates): Forecast {
  const largest = Math.max(...[...rates.queries, ...rates.references].map(({ file }) => file.size));
  return { splitSizes: doublingSizes(largest, 256 * KIB, GIB), at: (splitSize) => alignWorkload(rates, splitSize) };
}

export const forecast = async (context: Context<AlignJob>): Promise<Forecast> =>
  alignForecast(await measureAlign(context));
