// What tasks leave in the partial store for tasks of later rounds, so that no gather has to carry it.

import { deserialize, serialize } from "node:v8";
import { fetchPartial } from "../../../storage/bytes.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import type { CataloguePage } from "../input/catalogue.ts";
import type { Batch } from "../input/packed-sequences.ts";
import type { Traced } from "../output/placement.ts";
import type { RankingPage } from "../output/ranking.ts";
import type { HeaderLine } from "../output/sam.ts";
import type { Standings } from "../report/standings.ts";
import type { Hit, Sums } from "../scoring/scoreboard.ts";
import type { Wanted } from "../scoring/trace-split.ts";
import type { StoredBatch } from "./step-values.ts";

export const REQUESTS_AT_ONCE = 8;

/** Values of one kind, each under a few numbers. */
function stored<Key extends number[], Value>(kind: string) {
  return {
    put: (partials: PartialStore, key: Key, value: Value): Promise<void> =>
      partials.put([kind, ...key].join("/"), serialize(value)),
    get: async (partials: PartialStore, key: Key): Promise<Value> =>
      deserialize(await fetchPartial(partials, [kind, ...key].join("/"))),
  };
}

type Pairing = [split: number, batch: number];

export const BATCHES = stored<StoredBatch["key"], Batch>("queries");
export const CATALOGUES = stored<[split: number, page: number], CataloguePage>("catalogue");
export const SUMS = stored<Pairing, Sums>("sums");
/** For each query of the batch. */
export const HITS = stored<Pairing, Hit[][]>("hits");
export const RANKING = stored<[rankTask: number, page: number], RankingPage>("ranking");
export const STANDINGS = stored<[], Standings>("standings");
export const WANTED = stored<Pairing, Wanted[]>("wanted");
/** The indexes of the references on which a batch has hits. */
export const HIT_REFERENCES = stored<[batch: number], Set<number>>("hit-references");
export const SAM_HEADER = stored<[], HeaderLine[]>("header");
export const TRACED = stored<Pairing, Traced[]>("traced");

/** A batch, with a name for each query. */
export async function loadBatch(partials: PartialStore, { key, firstQuery }: StoredBatch): Promise<Batch> {
  const batch = await BATCHES.get(partials, key);
  return { ...batch, names: batch.names.map((name, i) => name || `query_${firstQuery + i + 1}`) };
}
