// Predicts the work of a comparison. Matches beyond chance are taken to lie along the plane's diagonal.
import { MIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import { addWork, doublingSizes, type Forecast, type Work, type Workload } from "../../../pipeline/forecast.ts";
import { forecastSplits } from "../../../pipeline/splitting/forecast.ts";
import { tally } from "../../../storage/traffic.ts";
import type { CompareJob } from "../job.ts";
import { MOST_DOTS } from "../output/dots.ts";
import { planesOf, type Side } from "../packing/axis.ts";
import { chooseSeeding, hitSeconds, searchSeconds, threadBytes } from "../seeding/coprime-steps.ts";
import { tilesInRow } from "../seeding/join-seeds.ts";
import { chanceMinimizerHits, densityOf, minimizerSeconds, SEED_BYTES } from "../seeding/minimizers.ts";
import { chanceMatches } from "../seeding/rules.ts";
import { STORED_LETTERS, splitBytesFor } from "../steps/pack.ts";
import { partRowsFor, STRETCHES_PER_PART } from "../steps/parts.ts";
import type { Route } from "../steps/plane.ts";
import { LEAST_PIECE_BYTES } from "../steps/reduce.ts";
import { partitioningOf, SEEDS_AT_ONCE } from "../steps/seed.ts";
import { PAGES_PER_SORT, pageRowsFor } from "../steps/stored-matches.ts";
import { type CompareRates, measureCompare, routeOf } from "./rates.ts";

type Setting = Pick<Context<CompareJob>, "job" | "capacity">;

// Costs that do not depend on the sequences, as measured on the machine of docs/benchmarks.md.
const SECONDS = { warmUp: 0.35, packed: 0.7e-9, storedByte: 1.5e-9, primer: 0.15e-9, sorted: 7e-7, listed: 1e-6 };
const BYTES = { row: 32, cover: 32, text: 67, dot: 24, page: 300_000, key: 45, task: 22, listing: 700 };

const serial = (serialSeconds: number, memoryBytes = 0): Work => ({ serialSeconds, memoryBytes });
const parallel = (parallelSeconds: number, memoryBytes = 0): Work => ({ parallelSeconds, memoryBytes });
const getting = (n: number, bytes: number): Work => ({
  ...serial(SECONDS.storedByte * bytes),
  partialReads: tally(n, bytes),
});
const putting = (n: number, bytes: number): Work => ({
  ...serial(SECONDS.storedByte * bytes),
  partialWrites: tally(n, bytes),
});
const listing = (tasks: number, keys: number): Work => ({
  outputBytes: BYTES.listing + BYTES.task * tasks + BYTES.key * keys,
});

/** The rounds seed and join, and the hits that they leave. A sample cannot show the repeats of the next two. */
function seedingWork(route: Route, { slowness, sharedSeeds }: CompareRates) {
  const { minimizers, rules, axes, x, y, across, up } = route;
  if (!minimizers) return undefined;
  const [width, height, chunks] = [axes[x].length, axes[y].length, across + up];
  const { partitions } = partitioningOf(route);
  const seeds = densityOf(minimizers) * (width + height);
  const byChance = chanceMinimizerHits(minimizers, rules.strands, width, height);
  const hits = byChance + densityOf(minimizers) * sharedSeeds * width;
  const { sampling, joining, extending } = minimizerSeconds(minimizers, width + height, hits);
  const blocks = Math.min(across * up, 1.25 * chunks + byChance);
  const tasks = Math.min(across * tilesInRow(route), Math.round(across + 2 * (tilesInRow(route) - 1) + byChance));
  const seedParcels = [partitions * chunks * Math.ceil(seeds / chunks / SEEDS_AT_ONCE), SEED_BYTES * seeds] as const;
  const hitParcels = [partitions * tasks, SEED_BYTES * hits] as const;
  const held = 5 * SEED_BYTES * Math.min(SEEDS_AT_ONCE, seeds);
  return {
    seed: addWork({ tasks: chunks }, serial(slowness * sampling, held), putting(...seedParcels)),
    join: addWork(
      { tasks: partitions },
      serial(slowness * joining, held),
      getting(...seedParcels),
      putting(...hitParcels),
    ),
    map: addWork({ tasks }, parallel(slowness * extending), getting(...hitParcels)),
    blocks,
  };
}

function workload(rates: CompareRates, { job, capacity }: Setting): Workload {
  const route = routeOf(rates, job);
  const { rules, axes, x, y, across, up } = route;
  const [width, height] = [axes[x].length, axes[y].length];
  const nameBytes = rates.sides.a.nameBytes + rates.sides.b.nameBytes;
  const catalogueBytes = 100 + ((axes.a.records + axes.b.records) * (24 + nameBytes)) / 4;
  const catalogues = (count: number): Work => ({
    ...getting(count, count * catalogueBytes),
    memoryBytes: 8 * catalogueBytes,
  });

  const inputs = rates.files.map((one) => ({ files: [one], splitBytes: splitBytesFor(one.file, job) }));
  const planning = addWork(rates.plan, serial(SECONDS.warmUp), listing(0, 0));
  const { plan, rounds, reading } = forecastSplits({ job, capacity }, inputs, planning);
  const values = { a: 0, b: 0 };
  const pack = reading.map((read, i) => {
    const packing = rates.inputs[i].sides.map((side) => {
      const letters = read.textBytes * rates.sides[side].positions;
      const count = read.tasks * Math.ceil(letters / read.tasks / (STORED_LETTERS + MIB / 2));
      values[side] += count;
      return addWork(parallel(SECONDS.packed * letters, 32 * MIB), putting(count, (planesOf(rules) * letters) / 8));
    });
    return addWork(read, ...packing, { outputBytes: 300 * read.tasks + catalogueBytes });
  });
  const listed = (tasks = 0, keys = 0): Work => listing(tasks, keys + values.a + values.b);
  /** Each end of a stored value that lies inside a chunk makes one more read. */
  const loading = (side: Side, chunks: number): Work => {
    const count = chunks * (1 + (values[side] - 1) / (side === x ? across : up));
    const bytes = (count * planesOf(rules) * axes[side].length) / 8 / values[side];
    return { ...getting(count, bytes), memoryBytes: (6 * bytes) / chunks };
  };

  const seeded = seedingWork(route, rates);
  const diagonal = across + up - 1;
  const tasks = seeded?.map.tasks ?? (job.pairs ? diagonal : across * up);
  const regions = job.pairs ? Math.max(tasks, axes.a.records) : across * up;
  const shape: [number, number] = job.pairs ? [width / regions, height / regions] : [width / across, height / up];
  const steps = chooseSeeding(rules, ...shape);
  const hits = (width * rates.sharedSeeds) / (steps ? steps.xStep * steps.yStep : 1);
  const seconds = job.primers
    ? SECONDS.primer * rules.strands * (1 + rules.maxMismatches) * axes.a.records * height
    : rates.slowness * (regions * searchSeconds(rules, steps, ...shape) + hitSeconds(hits));
  const search = seeded?.map ?? { tasks, ...parallel(seconds), threadMemoryBytes: threadBytes(rules, steps, ...shape) };
  const ofX = job.primers ? catalogues(2 * tasks) : addWork(loading(x, tasks), catalogues(job.pairs ? 2 * tasks : 0));

  const byChance = regions * chanceMatches(rules, ...shape);
  const rows = Math.round(
    Math.min(route.mostMatches, byChance + (job.primers ? axes.a.records : width * rates.matches)),
  );
  const [pageRows, finders] = [pageRowsFor(job.splitSize), byChance > rows / 2 ? tasks : Math.min(tasks, diagonal)];
  // Tasks with less than a page of matches leave them to the gather.
  const areLoose = rows / finders < pageRows;
  const writers = areLoose ? Math.min(1, rows) : finders;
  const [pages, sorts] = [1, PAGES_PER_SORT].map((n) => writers * Math.ceil(rows / (writers || 1) / (n * pageRows)));
  const sorting = parallel(SECONDS.sorted * rows, 4 * BYTES.row * Math.min(rows, PAGES_PER_SORT * pageRows));
  const storing = addWork(sorting, catalogues(writers), putting(pages + 2 * sorts, (BYTES.row + BYTES.cover) * rows));
  const map = addWork(
    search,
    ofX,
    loading(y, seeded?.blocks ?? tasks),
    areLoose ? { outputBytes: BYTES.row * rows } : storing,
  );

  const parts = Math.max(1, Math.ceil(rows / partRowsFor(rows, job.splitSize)));
  // Each cut between parts runs through one page of every sorted run that has matches in that chunk of B.
  const pageReads = pages + (parts - 1) * Math.max(1, sorts / (x === "b" ? across : up));
  const [text, dots] = [rows * (BYTES.text + nameBytes) + 2 * catalogueBytes, Math.min(rows, parts * MOST_DOTS)];
  const writes = text / parts < 2 * LEAST_PIECE_BYTES ? tally(0, 0) : tally(2 * parts, text);
  const writing = { tasks: parts, writes, outputBytes: BYTES.row * dots + text - writes.bytes };
  const fetching = getting(pageReads, BYTES.row * Math.min(rows, pageRows) * pageReads);
  const list = addWork(writing, serial(SECONDS.listed * rows, (4 * text) / parts), catalogues(2 * parts), fetching);
  const covers = 2 * Math.ceil(rows / STRETCHES_PER_PART);
  const uniting = serial((SECONDS.sorted * rows) / 2, 3 * BYTES.cover * Math.min(rows, STRETCHES_PER_PART));
  const cover = addWork({ tasks: covers }, uniting, catalogues(covers), getting(2 * sorts, BYTES.cover * rows));
  const joining = { joins: writes, results: tally(4, BYTES.page + (BYTES.dot * dots) / parts + text - writes.bytes) };
  const stored = job.primers ? 3 : 2;
  return {
    plan,
    rounds: [
      ...rounds,
      { name: "pack", tasks: pack, gather: addWork(listed(), putting(stored, stored * catalogueBytes), catalogues(0)) },
      {
        name: "seed",
        tasks: seeded ? [addWork(seeded.seed, loading(x, across), loading(y, up))] : [],
        gather: listed(),
      },
      { name: "join", tasks: seeded ? [seeded.join] : [], gather: {} },
      { name: "reseed", tasks: [], gather: {} },
      { name: "rejoin", tasks: [], gather: addWork(listed(tasks), catalogues(job.pairs ? 2 : 0)) },
      { name: "map", tasks: [map], gather: addWork(listed(parts, pageReads), areLoose ? storing : {}) },
      { name: "reduce", tasks: [list, cover], gather: addWork(joining, serial(SECONDS.sorted * dots), catalogues(2)) },
    ],
  };
}

export function compareForecast(rates: CompareRates, { job, capacity }: Setting): Forecast {
  const { axes, y } = routeOf(rates, job);
  // Smaller splits would make more blocks than a run may have.
  const sizes = doublingSizes(axes[y].length, MIB, 128 * MIB);
  return {
    splitSizes: sizes.filter((size) => size >= Math.min(128 * MIB, axes[y].length / 900)),
    at: (splitSize) => workload(rates, { job: { ...job, splitSize }, capacity }),
  };
}

export async function forecast(context: Context<CompareJob>): Promise<Forecast> {
  return compareForecast(await measureCompare(context), context);
}
