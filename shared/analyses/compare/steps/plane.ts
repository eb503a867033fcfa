// The plane of one side against the other: how it is cut into blocks, and by which route they are searched.
import { InputError } from "../../../base/errors.ts";
import { formatCount, MIB } from "../../../base/units.ts";
import type { CompareJob } from "../job.ts";
import { type Axis, chunkCount, type Layout, lettersOf, type Side, type Span, spanOf } from "../packing/axis.ts";
import type { StoredAxis } from "../packing/strips.ts";
import { chooseSeeding, searchSeconds } from "../seeding/coprime-steps.ts";
import type { Grid } from "../seeding/join-seeds.ts";
import { chooseMinimizers, LONGEST_CHUNK, type Minimizers } from "../seeding/minimizers.ts";
import { LONGEST_HALO, type Rules } from "../seeding/rules.ts";

/** What follows from the job and the size of its inputs. */
export interface Route extends Grid {
  rules: Rules & Layout;
  axes: Record<Side, Axis>;
  /** The side that is indexed, which is the shorter or the primers, and the side that is scanned. */
  x: Side;
  y: Side;
  /** Without them, each block is searched on its own. */
  minimizers?: Minimizers;
  mostMatches: number;
}

export interface Plane extends Route {
  stored: Record<Side, StoredAxis>;
}

type Settings = Pick<
  CompareJob,
  "minLength" | "maxMismatches" | "strand" | "pairs" | "primers" | "splitSize" | "maxMatches"
>;

/** The work on two long sequences falls as chunks grow, while pairs gain nothing from long ones. */
const DEFAULT_CHUNK = { sequences: 64 * MIB, pairs: 4 * MIB };
/** Repeats put hits in every block, and each block's letters have to be loaded. So minimizers keep the blocks few. */
const CHUNKS_FOR_MINIMIZERS = 8;
const LEAST_CHUNK_FOR_MINIMIZERS = 16 * MIB;
/** What it costs to begin a block, and to go through the rounds of minimizers, whatever their size. */
const SECONDS = { block: 0.001, rounds: 0.15 };
/** Two mammals have about one match of 100 bases for every 40 letters. */
const DEFAULT_LIMIT = { least: 10_000_000, lettersPerMatch: 20 };

/** The time to search every block of unrelated sequences on its own. */
export function blockSeconds({ rules, axes, x, y, across, up }: Route): number {
  const [width, height] = [axes[x].length / across, axes[y].length / up];
  return across * up * (SECONDS.block + searchSeconds(rules, chooseSeeding(rules, width, height), width, height));
}

export function rulesFor({ minLength, maxMismatches, strand }: Settings, protein: boolean): Rules {
  const strands = strand === "both" && !protein ? 2 : 1;
  return { protein, minLength, maxMismatches, strands, halo: Math.min(minLength, LONGEST_HALO) };
}

/** With --primers, `minLength` is the length of the longest primer. */
export function routeFor(job: Settings, protein: boolean, axes: Route["axes"]): Route {
  const [x, y]: Side[] = job.primers || axes.a.length <= axes.b.length ? ["a", "b"] : ["b", "a"];
  const letters = lettersOf(axes.a) + lettersOf(axes.b);
  const mostMatches =
    job.maxMatches ?? Math.max(DEFAULT_LIMIT.least, Math.floor(letters / DEFAULT_LIMIT.lettersPerMatch));
  const cutAt = (defaultChunk: number): Route => {
    const chunkLength = Math.min(job.splitSize ?? defaultChunk, LONGEST_CHUNK);
    const rules = { ...rulesFor(job, protein), chunkLength };
    const across = job.primers ? 1 : chunkCount(axes[x], rules);
    return { rules, axes, x, y, across, up: chunkCount(axes[y], rules), mostMatches };
  };
  const byBlocks = cutAt(DEFAULT_CHUNK[job.pairs ? "pairs" : "sequences"]);
  const sampled =
    job.pairs || job.primers ? undefined : chooseMinimizers(byBlocks.rules, axes[x].length, axes[y].length);
  if (!sampled || SECONDS.rounds + sampled.seconds >= blockSeconds(byBlocks)) return byBlocks;
  const chunkLength = Math.max(LEAST_CHUNK_FOR_MINIMIZERS, Math.ceil(axes[y].length / CHUNKS_FOR_MINIMIZERS));
  return { ...cutAt(chunkLength), minimizers: sampled.minimizers };
}

export function chunkSpan({ rules, axes }: Route, side: Side, chunk: number): Span {
  return spanOf(chunk, 0, axes[side].length - 1, rules);
}

export function checkMatchCount(count: number, { mostMatches }: Route, job: CompareJob): void {
  if (count <= mostMatches) return;
  const cures = [
    job.primers ? "use less degenerate primers" : `raise --min-length above ${job.minLength}`,
    job.maxMismatches > 0 && "allow fewer mismatches",
    !job.maskLowercase && "write repeats in lower case and add --mask-lowercase",
  ];
  throw new InputError(
    `There are more than ${formatCount(mostMatches)} matches, the limit. Repeats and short matches multiply quickly.\n` +
      `For fewer, ${cures.filter(Boolean).join(", or ")}. To list them all, raise --max-matches.`,
  );
}
