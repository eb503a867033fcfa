// Packs both inputs into chunks, and lists the blocks of the plane: a chunk of one by a chunk of the other.
import { deserialize, serialize } from "node:v8";
import { InputError } from "../../../base/errors.ts";
import { inOrder, mapInOrder } from "../../../base/in-order.ts";
import { LIMITS } from "../../../base/limits.ts";
import { formatBytes, formatCount, formatPercent, formatSeconds, GIB, MIB } from "../../../base/units.ts";
import { excerpt } from "../../../formats/text.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut } from "../../../pipeline/rounds.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import {
  type Axis,
  type Catalogue,
  catalogueKey,
  chunkAt,
  chunkCount,
  chunkKey,
  type Layout,
  lettersOf,
  type Side,
  sidesByLength,
} from "../input/axis.ts";
import { type Input, openInputs, type Packers, packersFor, packInput } from "../input/inputs.ts";
import type { CompareJob } from "../job.ts";
import type { Rules } from "../seeding/rules.ts";
import { chooseSeeding, searchSeconds, threadBytes } from "../seeding/seeding.ts";

export interface Plan {
  rules: Rules & Layout;
  axes: Record<Side, Axis>;
  x: Side;
  y: Side;
}

export interface PlaneBlock {
  xChunk: number;
  yChunk: number;
  /** With --pairs, the first and the last pair that reach into the block. */
  pairs?: [number, number];
}

/** The work on two long sequences falls as chunks grow, while pairs gain nothing from long ones. */
const DEFAULT_CHUNK = { sequences: 64 * MIB, pairs: 4 * MIB };
export const LONGEST_CHUNK = 128 * MIB;
/** Matches that must be longer than this are sought as if this were the least, and sifted afterwards. */
const LONGEST_HALO = 4096;
/** What one task reads and packs in the time in which it could read `unsplitBytes` of gzip, roughly. */
const PLAIN_SPEEDUP = 3;
const SLOW_SEARCH_SECONDS = 300;

export function rulesFor(
  job: Pick<CompareJob, "minLength" | "maxMismatches" | "strand" | "pairs" | "splitSize">,
  protein: boolean,
  splitSize = job.splitSize,
): Plan["rules"] {
  return {
    protein,
    minLength: job.minLength,
    maxMismatches: job.maxMismatches,
    strands: job.strand === "both" && !protein ? 2 : 1,
    halo: Math.min(job.minLength, LONGEST_HALO),
    chunkLength: Math.min(splitSize ?? DEFAULT_CHUNK[job.pairs ? "pairs" : "sequences"], LONGEST_CHUNK),
  };
}

export async function loadCatalogue(partials: PartialStore, side: Side): Promise<Catalogue> {
  return deserialize((await partials.get(catalogueKey(side))) as Uint8Array);
}

export async function loadCatalogues(partials: PartialStore): Promise<Record<Side, Catalogue>> {
  const [a, b] = await Promise.all([loadCatalogue(partials, "a"), loadCatalogue(partials, "b")]);
  return { a, b };
}

function checkBlockCount(count: number): void {
  if (count <= LIMITS.tasks) return;
  throw new InputError(
    `The sequences would be cut into more than ${formatCount(LIMITS.tasks)} blocks, the limit. Raise --split-size.`,
  );
}

function checkSize({ file }: Input, { capacity }: Context): void {
  const most = capacity.unsplitBytes * (file.compression === "none" ? PLAIN_SPEEDUP : 1);
  if (file.size <= most) return;
  throw new InputError(
    `${file.uri} has ${formatBytes(file.size)}, and the task that packs it can read ${formatBytes(most)}. Divide its records among several files, or run on one machine.`,
  );
}

function checkContent(uri: string, axis: Axis, names: string[], protein: boolean, context: Context): void {
  const letters = lettersOf(axis);
  if (!protein && axis.known < 0.8 * letters) {
    context.warn(
      `Only ${formatPercent(axis.known, letters)} of the letters in ${uri} are A, C, G or T, and no others match. If it is RNA, write T for U.`,
    );
  }
  const seen = new Set<string>();
  const repeated = names.find((name) => seen.size === seen.add(name).size);
  if (repeated)
    context.warn(`${uri} has several records named ${excerpt(repeated)}. The results cannot tell them apart.`);
}

/** Refuses blocks that a task cannot hold, and warns of a search that will be slow. */
function checkSearch({ rules, axes, x, y }: Plan, blocks: number, context: Context<CompareJob>): void {
  const [width, height] = [x, y].map((side) => Math.min(axes[side].length, rules.chunkLength));
  const seeding = chooseSeeding(rules, width, height);
  const needed = context.threads.count * threadBytes(rules, seeding, width, height);
  if (needed > Math.max(GIB / 4, context.capacity.memoryBytes)) {
    throw new InputError(
      `Blocks of this size need ${formatBytes(needed)} of memory, and there is ${formatBytes(context.capacity.memoryBytes)}. Lower --split-size or --threads.`,
    );
  }
  const seconds = blocks * searchSeconds(rules, seeding, width, height);
  if (!context.job.pairs && seconds > SLOW_SEARCH_SECONDS) {
    context.warn(
      `This search needs roughly ${formatSeconds(seconds)} of processor time. A greater --min-length or fewer mismatches would shorten it.`,
    );
  }
}

function allBlocks({ rules, axes, x, y }: Plan): PlaneBlock[] {
  const [across, up] = [chunkCount(axes[x], rules), chunkCount(axes[y], rules)];
  checkBlockCount(across * up);
  return Array.from({ length: across * up }, (_, i) => ({ xChunk: Math.floor(i / up), yChunk: i % up }));
}

/** The blocks that hold a part of some pair's own rectangle. */
function blocksOfPairs(xStarts: Float64Array, yStarts: Float64Array, layout: Layout): PlaneBlock[] {
  const blocks: Required<PlaneBlock>[] = [];
  for (let pair = 0; pair < xStarts.length - 1; pair++) {
    const [xLast, yLast] = [chunkAt(xStarts[pair + 1] - 2, layout), chunkAt(yStarts[pair + 1] - 2, layout)];
    for (let xChunk = chunkAt(xStarts[pair], layout); xChunk <= xLast; xChunk++) {
      for (let yChunk = chunkAt(yStarts[pair], layout); yChunk <= yLast; yChunk++) {
        const last = blocks.at(-1);
        if (last?.xChunk === xChunk && last.yChunk === yChunk) last.pairs[1] = pair;
        else checkBlockCount(blocks.push({ xChunk, yChunk, pairs: [pair, pair] }));
      }
    }
  }
  return blocks;
}

export async function plan(context: Context<CompareJob>): Promise<FanOut<Plan, PlaneBlock>> {
  const { job, objects, partials } = context;
  const { inputs, protein } = await openInputs(objects, job);
  for (const input of inputs) checkSize(input, context);
  const rules = rulesFor(job, protein);
  const packers: Packers = packersFor(inputs, rules);
  const axes = {} as Plan["axes"];
  const starts = {} as Record<Side, Float64Array>;

  async function* valuesOf(input: Input): AsyncGenerator<[string, Uint8Array]> {
    function* chunks(): Generator<[string, Uint8Array]> {
      for (const side of input.sides) {
        for (const { index, bytes } of packers[side].chunks.ready.splice(0)) {
          checkBlockCount(index);
          yield [chunkKey(side, index), bytes];
        }
      }
    }
    for await (const { share } of packInput(objects, input, packers)) {
      if (input === inputs[0]) context.progress(share);
      yield* chunks();
    }
    for (const side of input.sides) {
      const { axis, catalogue } = packers[side].finish();
      checkContent(input.file.uri, axis, job.pairs ? [] : packers[side].names, protein, context);
      axes[side] = axis;
      starts[side] = catalogue.starts;
      yield [catalogueKey(side), serialize(catalogue)];
    }
    yield* chunks();
  }
  await mapInOrder(inputs, 2, async (input) => {
    for await (const _ of inOrder(valuesOf(input), 4, ([key, bytes]) => partials.put(key, bytes)));
  });

  const [x, y] = sidesByLength(axes);
  const plan = { rules, axes, x, y };
  const splits = job.pairs ? blocksOfPairs(starts[x], starts[y], rules) : allBlocks(plan);
  checkSearch(plan, splits.length, context);
  return { common: plan, tasks: splits };
}
