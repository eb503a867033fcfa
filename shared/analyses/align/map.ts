import type { Context } from "../../pipeline/analysis.ts";
import { inOrder, mapInOrder } from "../../pipeline/in-order.ts";
import { resident } from "../../pipeline/thread-messages.ts";
import { KIB, MIB } from "../../units.ts";
import { type Crew, crewFor } from "./crew.ts";
import type { AlignJob } from "./job.ts";
import { isSurelyProtein, proteinAmongDna } from "./molecule.ts";
import { MOST_CELLS, shifted } from "./peak.ts";
import { type Batch, lengthOf } from "./queries.ts";
import { type Chunk, overlapFor, referenceChunks } from "./reference-chunks.ts";
import { Scoreboard } from "./scoreboard.ts";
import { findCells } from "./search.ts";
import { BATCHES, type Best, type Catalogue, type Mapped, type Pairing, type Plan, type Reference } from "./shapes.ts";
import { isHugePair } from "./wavefront.ts";
import { BEST_WORDS, type Parcel } from "./work.ts";

/** One call to a thread is about 50 ms of work, on a parcel that is large enough to keep the lanes full. */
const CALL_CELLS = 2 ** 30;
const CALL_PAIRS = 2 ** 16;
const MOST_PARCEL = MIB;
const LEAST_PARCEL = 64 * KIB;
const PARCEL_CHUNKS = 4096;

/** Some queries against some chunks. */
interface Call {
  chunks: Chunk[];
  /** For each chunk that ends a reference, that reference. */
  ended: (Reference | undefined)[];
  parcel: Parcel;
  first: number;
  end: number;
}

export function parcelOf(chunks: { letters: Uint8Array }[]): Parcel {
  const starts = new Uint32Array(chunks.length + 1);
  chunks.forEach(({ letters }, i) => {
    starts[i + 1] = starts[i] + letters.length;
  });
  const letters = new Uint8Array(starts[chunks.length]);
  for (const [i, chunk] of chunks.entries()) letters.set(chunk.letters, starts[i]);
  return { letters, starts };
}

async function* inParcels(source: AsyncIterable<Chunk>, parcelLetters: number): AsyncGenerator<Chunk[]> {
  let chunks: Chunk[] = [];
  let letters = 0;
  for await (const chunk of source) {
    letters += chunk.letters.length;
    if (chunks.push(chunk) < PARCEL_CHUNKS && letters < parcelLetters) continue;
    yield chunks;
    [chunks, letters] = [[], 0];
  }
  if (chunks.length > 0) yield chunks;
}

function catalogueOf(chunks: Chunk[]): Catalogue {
  const last = chunks.filter(({ length }) => length !== undefined);
  return {
    names: last.map(({ name }) => name).join("\n"),
    lengths: Float64Array.from(last.map(({ length }) => length)),
  };
}

function* callsFor(chunks: Chunk[], batch: Batch, strands: number): Generator<Call> {
  const parcel = resident(parcelOf(chunks));
  const ended = chunks.map(({ index, name, length }) => (length === undefined ? undefined : { index, name, length }));
  const rows = CALL_CELLS / strands / parcel.letters.length;
  for (let first = 0, end = 1; end <= batch.names.length; end++) {
    const full = batch.starts[end] - batch.starts[first] >= rows || (end - first) * chunks.length >= CALL_PAIRS;
    if (!full && end < batch.names.length) continue;
    yield { chunks, ended, parcel, first, end };
    first = end;
  }
}

/** By their place among the call's pairs. */
async function scoreHugePairs({ together, width }: Crew, { chunks, first, end }: Call): Promise<Map<number, Best>> {
  const pairs: { place: number; query: number; chunk: Chunk }[] = [];
  for (let query = first; query < end; query++) {
    chunks.forEach((chunk, i) => {
      if (isHugePair(lengthOf(together.batch, query), chunk.letters.length))
        pairs.push({ place: (query - first) * chunks.length + i, query, chunk });
    });
  }
  const scored = await mapInOrder(pairs, width, async ({ place, query, chunk: { letters, position } }) => {
    const search = { query, score: 1, strands: 3, from: 0, to: letters.length, most: MOST_CELLS };
    const peak = shifted(await findCells(together, letters, search), 0, position);
    const [from, to] = [peak.cells[0]?.column ?? 0, position + letters.length];
    return [place, { ...peak, strands: 3, from, to }] as const;
  });
  return new Map(scored);
}

export async function map({ scoring }: Plan, pairing: Pairing, context: Context<AlignJob>): Promise<Mapped> {
  const { job, objects, partials } = context;
  const { split } = pairing;
  const batch = await BATCHES.get(partials, pairing.batch);
  const crew = crewFor(context, { scoring, batch });
  const overlap = overlapFor(scoring, batch);
  const parcelLetters = Math.max(LEAST_PARCEL, Math.min(MOST_PARCEL, (16 * CALL_CELLS) / overlap));
  const catalogue: Catalogue[] | undefined = pairing.batch === 0 ? [] : undefined;
  const checksMolecule = catalogue && !job.alphabet && scoring.molecule === "dna";

  async function* calls(): AsyncGenerator<Call> {
    for await (const chunks of inParcels(referenceChunks(objects, split, overlap), parcelLetters)) {
      const protein =
        checksMolecule && chunks.find(({ position, letters }) => position === 0 && isSurelyProtein(letters));
      if (protein) throw proteinAmongDna(split.file.uri, protein.name);
      catalogue?.push(catalogueOf(chunks));
      yield* callsFor(chunks, batch, scoring.strands);
    }
  }

  const board = new Scoreboard(batch.names.length, job.top);
  const answers = inOrder(calls(), crew.width, async (call) => {
    const inLanes = crew.work.scoreParcel(crew.setting, call.parcel, call.first, call.end);
    const [bests, huge] = await Promise.all([inLanes, scoreHugePairs(crew, call)]);
    return { ...call, bests, huge };
  });
  const roughCells = (split.end - split.start) * batch.letters.length * (split.file.compression === "none" ? 1 : 4);
  let cells = 0;
  for await (const { chunks, ended, parcel, first, end, bests, huge } of answers) {
    for (let query = first, place = 0; query < end; query++) {
      for (let i = 0; i < chunks.length; i++, place++) {
        const [at, { position }] = [place * BEST_WORDS, chunks[i]];
        const [from, to] = [position + bests[at + 2], position + bests[at + 3]];
        board.add(query, huge.get(place) ?? { score: bests[at], strands: bests[at + 1], from, to }, ended[i]);
      }
    }
    cells += parcel.letters.length * (batch.starts[end] - batch.starts[first]);
    context.progress(Math.min(1, cells / Math.max(1, roughCells)));
  }
  return { totals: Float64Array.from(board.totals), catalogue, hits: board.hits };
}
