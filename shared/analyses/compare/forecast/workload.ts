// Predicts the work of a comparison. Matches beyond chance are taken to lie along the plane's diagonal.
import { MIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import { addWork, doublingSizes, type Forecast, type Work, type Workload } from "../../../pipeline/forecast.ts";
import { forecastSplits } from "../../../pipeline/splitting/forecast.ts";
import { sum } from "../../../stats/summaries.ts";
import { tally } from "../../../storage/traffic.ts";
import type { CompareJob } from "../job.ts";
import { MOST_DOTS } from "../output/dots.ts";
import { planesOf, SIDES, type Side } from "../packing/axis.ts";
import { chooseSeeding, searchSeconds, threadBytes } from "../seeding/coprime-steps.ts";
import { tilesInRow } from "../seeding/join-seeds.ts";
import { minimizerWork, SEED_BYTES } from "../seeding/minimizers.ts";
import { chanceMatches } from "../seeding/rules.ts";
import { STORED_LETTERS, splitBytesFor } from "../steps/pack.ts";
import { partRowsFor, STRETCHES_PER_PART } from "../steps/parts.ts";
import { type Route, routeFor } from "../steps/plane.ts";
import { LEAST_PIECE_BYTES } from "../steps/reduce.ts";
import { partitioningOf, SEEDS_AT_ONCE } from "../steps/seed.ts";
import { batchRowsFor } from "../steps/stored-matches.ts";
import { type CompareRates, measureCompare } from "./rates.ts";

type Setting = Pick<Context<CompareJob>, "job" | "capacity">;

// Costs that do not depend on the sequences, as measured on the machine of docs/benchmarks.md.
const SECONDS = { warmUp: 0.35, packed: 0.7e-9, storedByte: 1.5e-9, primer: 0.55e-9, sorted: 7e-7, listed: 1e-6 };
const BYTES = { row: 32, cover: 32, text: 67, dot: 24, page: 300_000, key: 45, task: 22, listing: 700 };

const serial = (serialSeconds: number, memoryBytes = 0): Work => ({ serialSeconds, memoryBytes });
const parallel = (parallelSeconds: number, memoryBytes = 0): Work => ({ parallelSeconds, memoryBytes });
const moving = (bytes: number, memoryBytes = 0): Work => serial(SECONDS.storedByte * bytes, memoryBytes);
const get = (n: number, bytes: number, held = 0): Work => ({ ...moving(bytes, held), partialReads: tally(n, bytes) });
const put = (n: number, bytes: number, held = 0): Work => ({ ...moving(bytes, held), partialWrites: tally(n, bytes) });

function routeOf({ inputs, files, sides, protein }: CompareRates, job: CompareJob): Route {
  const [a, b] = SIDES.map((side) => {
    const own = files.filter((_, i) => inputs[i].sides.includes(side));
    const text = sum(own.map(({ file, textPerByte }) => file.size * textPerByte));
    const records = Math.max(own.length, Math.round(text * sides[side].records));
    return { length: Math.max(records + 2, Math.round(text * sides[side].positions) + 1), records };
  });
  return routeFor(job.primers ? { ...job, minLength: Math.ceil(a.length / a.records) } : job, protein, { a, b });
}

/** What the route by minimizers adds. A sample cannot show the repeats that the rounds reseed and rejoin are for. */
function seedingWork(route: Route, slowness: number) {
  const { minimizers, rules, axes, x, y, across, up } = route;
  if (!minimizers) return undefined;
  const { seeds, byChance, hits, seconds } = minimizerWork(minimizers, rules.strands, axes[x].length, axes[y].length);
  const [chunks, { partitions }] = [across + up, partitioningOf(route)];
  const tiles = Math.min(across * tilesInRow(route), Math.round(across + 2 * (tilesInRow(route) - 1) + byChance));
  const held = 5 * SEED_BYTES * Math.min(SEEDS_AT_ONCE, seeds);
  const ofSeeds = [partitions * chunks * Math.ceil(seeds / chunks / SEEDS_AT_ONCE), SEED_BYTES * seeds, held] as const;
  const ofHits = [partitions * tiles, SEED_BYTES * hits] as const;
  return {
    seed: addWork({ tasks: chunks }, serial(slowness * seconds.sampling), put(...ofSeeds)),
    join: addWork({ tasks: partitions }, serial(slowness * seconds.joining), get(...ofSeeds), put(...ofHits)),
    map: addWork({ tasks: tiles }, parallel(slowness * seconds.extending), get(...ofHits)),
    blocks: Math.min(across * up, 1.25 * chunks + byChance),
  };
}

function workload(rates: CompareRates, { job, capacity }: Setting): Workload {
  const route = routeOf(rates, job);
  const { rules, axes, x, y, across, up } = route;
  const [width, height] = [axes[x].length, axes[y].length];
  const nameBytes = rates.sides.a.nameBytes + rates.sides.b.nameBytes;
  const catalogueBytes = 100 + ((axes.a.records + axes.b.records) * (24 + nameBytes)) / 4;
  const catalogues = (count: number): Work => get(count, count * catalogueBytes, 8 * catalogueBytes);

  const inputs = rates.files.map((one) => ({ files: [one], splitBytes: splitBytesFor(one.file, job) }));
  const planning = addWork(rates.plan, serial(SECONDS.warmUp), { outputBytes: BYTES.listing });
  const { plan, rounds, reading } = forecastSplits({ job, capacity }, inputs, planning);
  const values = { a: 0, b: 0 };
  const pack = reading.map((read, i) => {
    const packing = rates.inputs[i].sides.map((side) => {
      const letters = read.textBytes * rates.sides[side].positions;
      const count = read.tasks * Math.ceil(letters / read.tasks / (STORED_LETTERS + MIB / 2));
      values[side] += count;
      return addWork(parallel(SECONDS.packed * letters, 32 * MIB), put(count, (planesOf(rules) * letters) / 8));
    });
    return addWork(read, ...packing, { outputBytes: 300 * read.tasks + catalogueBytes });
  });
  const listingBytes = BYTES.listing + BYTES.key * (values.a + values.b);
  const listing = (items: number): Work => ({ outputBytes: listingBytes + BYTES.task * items });
  const stored = job.primers ? 3 : 2;
  const layOut = addWork(listing(0), put(stored, stored * catalogueBytes, 16 * catalogueBytes));
  /** Each end of a stored value that lies inside a chunk makes one more read. */
  const loading = (side: Side, chunks: number): Work => {
    const count = chunks * (1 + (values[side] - 1) / (side === x ? across : up));
    const bytes = (count * planesOf(rules) * axes[side].length) / 8 / values[side];
    return get(count, bytes, (6 * bytes) / chunks);
  };

  const seeded = seedingWork(route, rates.slowness);
  const seed = seeded ? [addWork(seeded.seed, loading(x, across), loading(y, up))] : [];
  const tasks = seeded?.map.tasks ?? (job.pairs ? across + up - 1 : across * up);
  const regions = job.pairs ? Math.max(tasks, axes.a.records) : across * up;
  const shape: [number, number] = job.pairs ? [width / regions, height / regions] : [width / across, height / up];
  const steps = chooseSeeding(rules, ...shape);
  // The sample stayed in the cache. A search slows by about a quarter with each doubling beyond it.
  const slowness = rates.slowness * (1 + Math.max(0, Math.log2((shape[0] + shape[1]) / (4 * MIB))) / 4);
  const seconds = job.primers
    ? SECONDS.primer * rules.strands * (1 + rules.maxMismatches / 2) * axes.a.records * height
    : slowness * regions * searchSeconds(rules, steps, ...shape);
  const search = seeded?.map ?? { tasks, ...parallel(seconds), threadMemoryBytes: threadBytes(rules, steps, ...shape) };
  const ofX = addWork(job.primers ? {} : loading(x, tasks), catalogues(job.pairs || job.primers ? 2 * tasks : 0));
  const searching = addWork(search, ofX, loading(y, seeded?.blocks ?? tasks));

  const byChance = regions * chanceMatches(rules, ...shape);
  const related = job.primers || job.pairs ? axes.a.records : width * rates.matches;
  const rows = Math.round(Math.min(route.mostMatches, byChance + related));
  const [batch, finders] = [batchRowsFor(job.splitSize), byChance > related ? tasks : Math.min(tasks, up)];
  // Tasks with few matches leave them to the gather.
  const areLoose = rows / finders < batch.least;
  const writers = areLoose ? Math.min(1, rows) : finders;
  const [pages, sorts] = [batch.page, batch.sort].map((size) => writers * Math.ceil(rows / (writers || 1) / size));
  const sorting = parallel(SECONDS.sorted * rows, 4 * BYTES.row * Math.min(rows, batch.sort));
  const storing = addWork(sorting, catalogues(writers), put(pages + 2 * sorts, (BYTES.row + BYTES.cover) * rows));
  const map = addWork(searching, areLoose ? { outputBytes: BYTES.row * rows } : storing);

  const parts = Math.max(1, Math.ceil(rows / partRowsFor(rows, job.splitSize)));
  // Each cut between parts runs through one page of every sorted run that has matches in that chunk of B.
  const pageReads = pages + (parts - 1) * Math.max(1, sorts / (x === "b" ? across : up));
  const [text, dots] = [rows * (BYTES.text + nameBytes) + 2 * catalogueBytes, Math.min(rows, parts * MOST_DOTS)];
  const writes = text / parts < 2 * LEAST_PIECE_BYTES ? tally(0, 0) : tally(2 * parts, text);
  const writing = { tasks: parts, writes, outputBytes: BYTES.row * dots + text - writes.bytes };
  const fetching = get(pageReads, (BYTES.row * rows * pageReads) / (pages || 1), (4 * text) / parts);
  const list = addWork(writing, serial(SECONDS.listed * rows), catalogues(2 * parts), fetching);
  const covers = 2 * Math.ceil(rows / STRETCHES_PER_PART);
  const uniting = get(2 * sorts, BYTES.cover * rows, 3 * BYTES.cover * Math.min(rows, STRETCHES_PER_PART));
  const cover = addWork({ tasks: covers }, uniting, serial((SECONDS.sorted * rows) / 2), catalogues(covers));
  const joining = { joins: writes, results: tally(4, BYTES.page + (BYTES.dot * dots) / parts + text - writes.bytes) };
  const own = [
    { name: "pack", tasks: pack, gather: layOut },
    { name: "seed", tasks: seed, gather: listing(across + up) },
    { name: "join", tasks: seeded ? [seeded.join] : [], gather: {} },
    { name: "reseed", tasks: [], gather: {} },
    { name: "rejoin", tasks: [], gather: addWork(listing(tasks), catalogues(job.pairs ? 2 : 0)) },
    { name: "map", tasks: [map], gather: addWork(listing(parts + 2 * pageReads), areLoose ? storing : {}) },
    { name: "reduce", tasks: [list, cover], gather: addWork(joining, serial(SECONDS.sorted * dots), catalogues(2)) },
  ];
  return { plan, rounds: [...rounds, ...own] };
}

export function compareForecast(rates: CompareRates, { job, capacity }: Setting): Forecast {
  const { axes, y } = routeOf(rates, job);
  // Smaller splits would make more blocks than a run may have.
  const least = Math.min(128 * MIB, axes[y].length / 900);
  return {
    splitSizes: doublingSizes(axes[y].length, MIB, 128 * MIB).filter((size) => size >= least),
    at: (splitSize) => workload(rates, { job: { ...job, splitSize }, capacity }),
  };
}

export async function forecast(context: Context<CompareJob>): Promise<Forecast> {
  return compareForecast(await measureCompare(context), context);
}
