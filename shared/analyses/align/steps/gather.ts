import { deserialize, serialize } from "node:v8";
import { InputError } from "../../../base/errors.ts";
import { mapInOrder } from "../../../base/in-order.ts";
import { formatSome, plural } from "../../../base/units.ts";
import type { Split } from "../../../formats/sequences/sequence-file.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { countBelow } from "../../../stats/order.ts";
import type { AlignJob } from "../job.ts";
import { RankingWriter } from "../output/ranking.ts";
import { topHits } from "../scoring/scoreboard.ts";
import { REQUESTS_AT_ONCE } from "./plan.ts";
import {
  BOTH_STRANDS,
  type Catalogue,
  type Gathered,
  HEADER,
  type Hit,
  type Mapped,
  type Pairing,
  type Part,
  type Plan,
  type Reference,
  WANTED,
  type Wanted,
} from "./step-values.ts";

/** The most references of rank 1 whose alignments are listed. */
export const MOST_LEADERS = 10;
/** Up to this many references, the SAM header lists all. Beyond it, only those with hits. */
export const WHOLE_HEADER = 10_000;

function named(name: string, index: number): string {
  return name || `reference_${index + 1}`;
}

/** What is kept of the references as they pass by, in order. */
class Census {
  count = 0;
  letters = 0;
  empty = 0;
  leaders: Reference[] = [];
  leaderCount = 0;
  readonly first: Reference[] = [];
  #bestTotal = 1;

  add(name: string, length: number, total: number): void {
    const index = this.count++;
    this.letters += length;
    if (length === 0) this.empty++;
    if (index < WHOLE_HEADER) this.first.push({ index, name, length });
    if (total > this.#bestTotal) [this.#bestTotal, this.leaders, this.leaderCount] = [total, [], 0];
    if (total === this.#bestTotal && this.leaderCount++ < MOST_LEADERS) this.leaders.push({ index, name, length });
  }
}

/** Looks up the references of one split, whose first has the index `offset`, by their place in it. */
function referencesIn(catalogue: Catalogue[], offset: number): (place: number) => Reference {
  const starts = [0];
  for (const { lengths } of catalogue) starts.push(starts[starts.length - 1] + lengths.length);
  const names: string[][] = [];
  const known = new Map<number, Reference>();
  return (place) => {
    const part = countBelow(starts, place + 1) - 1;
    names[part] ??= catalogue[part].names.split("\n");
    const [index, i] = [offset + place, place - starts[part]];
    const reference = known.get(place) ?? {
      index,
      name: named(names[part][i], index),
      length: catalogue[part].lengths[i],
    };
    known.set(place, reference);
    return reference;
  };
}

function* wantedPairs(hits: Hit[][], leaders: Reference[]): Generator<Wanted> {
  for (const [query, own] of hits.entries()) {
    for (const hit of own) {
      yield { ...hit, query, isHit: true, isLeader: leaders.some(({ index }) => index === hit.reference.index) };
    }
    for (const reference of own.length > 0 ? leaders : []) {
      if (own.some((hit) => hit.reference.index === reference.index)) continue;
      yield {
        score: 1,
        strands: BOTH_STRANDS,
        from: 0,
        to: reference.length,
        reference,
        query,
        isHit: false,
        isLeader: true,
      };
    }
  }
}

function repeatedNames(references: Reference[]): string[] {
  const seen = new Set<string>();
  return [...new Set(references.map(({ name }) => name).filter((name) => seen.has(name) || !seen.add(name)))];
}

export async function gather(
  plan: Plan,
  mapped: Finished<Pairing, Mapped>,
  { job, partials, warn }: Context<AlignJob>,
): Promise<FanOut<Gathered, Part>> {
  const census = new Census();
  const ranking = new RankingWriter(partials);
  const splits: Split[] = [];
  const starts: number[] = [];
  /** Each batch's hits so far. Serialised, they take a fraction of the room. */
  const kept: Buffer[] = [];
  let catalogue: Catalogue[] = [];
  let totals = new Float64Array(0);

  for await (const { task, value } of mapped) {
    if (value.totals.length === 0) continue;
    if (value.catalogue) [catalogue, totals] = [value.catalogue, new Float64Array(value.totals.length)];
    for (let i = 0; i < totals.length; i++) totals[i] += value.totals[i];
    const before: Hit[][] = kept[task.batch] ? deserialize(kept[task.batch]) : [];
    const referenceAt = referencesIn(catalogue, census.count);
    const merged = value.hits.map((hits, query) => {
      const floor = before[query]?.[job.top - 1]?.score ?? 0;
      const higher = hits.filter(({ score }) => score > floor);
      return topHits(
        [...(before[query] ?? []), ...higher.map((hit) => ({ ...hit, reference: referenceAt(hit.reference) }))],
        job.top,
      );
    });
    kept[task.batch] = serialize(merged);
    if (task.batch < plan.batches - 1) continue;
    splits.push(task.split);
    const first = census.count;
    starts.push(first);
    for (const { names: text, lengths } of catalogue) {
      const names = text.split("\n", lengths.length).map((name, i) => named(name, census.count + i));
      const own = totals.subarray(census.count - first);
      for (const [i, name] of names.entries()) census.add(name, lengths[i], own[i]);
      await ranking.add(names, own);
    }
  }
  await ranking.flush();
  if (census.letters === 0)
    throw new InputError(`${formatSome(job.references)}: the references have names but no sequences.`);
  if (census.empty > 0) warn(`The references include ${plural(census.empty, "empty record")}, which cannot align.`);

  const listed = new Map(census.count <= WHOLE_HEADER ? census.first.entries() : []);
  function* lists(): Generator<{ batch: number; split: number; wanted: Wanted[] }> {
    for (const [batch, bytes] of kept.entries()) {
      const bySplit = new Map<number, Wanted[]>();
      for (const pair of wantedPairs(deserialize(bytes), census.leaders)) {
        if (pair.isHit) listed.set(pair.reference.index, pair.reference);
        const split = countBelow(starts, pair.reference.index + 1) - 1;
        if (!bySplit.get(split)?.push(pair)) bySplit.set(split, [pair]);
      }
      for (const [split, wanted] of bySplit) yield { batch, split, wanted };
    }
  }
  const parts = await mapInOrder(lists(), REQUESTS_AT_ONCE, async ({ batch, split, wanted }, key) => {
    await WANTED.put(partials, key, wanted);
    return { split: splits[split], batch, firstReference: starts[split], key };
  });
  const header = [...listed.values()].sort((a, b) => a.index - b.index);
  const repeated = repeatedNames(header);
  if (repeated.length > 0) warn(`Some references share a name: ${formatSome(repeated)}. Each is scored by itself.`);
  if (plan.scoring.molecule === "dna") await HEADER.put(partials, 0, header);

  const { count: references, letters: referenceLetters, leaders, leaderCount } = census;
  return { common: { ...plan, references, referenceLetters, leaders, leaderCount }, tasks: parts };
}
