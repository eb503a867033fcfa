import { inOrder, mapInOrder } from "../../../base/in-order.ts";
import type { Context } from "../../../pipeline/context.ts";
import { isSurelyProtein, proteinAmongDna } from "../input/molecule.ts";
import { lengthOf, lettersOf, type Packed } from "../input/packed-sequences.ts";
import type { AlignJob } from "../job.ts";
import { type Crew, crewFor } from "../scoring/batch-threads.ts";
import { overlapFor, type Parcel, readParcels, releaseParcel } from "../scoring/reference-chunks.ts";
import { Scoreboard } from "../scoring/scoreboard.ts";
import { MOST_CELLS, shifted } from "../smith-waterman/peak.ts";
import { isHugePair } from "../smith-waterman/wavefront.ts";
import { findCells } from "../traceback/best-cells.ts";
import { BEST_WORDS } from "../work.ts";
import { USUAL_COMPRESSION } from "./plan.ts";
import {
  BATCHES,
  type Best,
  BOTH_STRANDS,
  type Catalogue,
  type Mapped,
  type Pairing,
  type Plan,
} from "./step-values.ts";

/** A call lays its parcel out anew, so calls are long, about 200 ms. Near the end they shrink, so that threads end together. */
const CALL_CELLS = { least: 2 ** 28, most: 2 ** 32 };
const CALL_PAIRS = 2 ** 16;

/** The queries from `first` up to `end` against a parcel. */
interface Call {
  parcel: Parcel;
  packed: Packed;
  first: number;
  end: number;
}

/** `lettersAfter` is about how many the split has beyond this parcel. */
function* callsFor(
  parcel: Parcel,
  lettersAfter: number,
  { starts }: Packed,
  strands: number,
  width: number,
): Generator<Call> {
  const packed = { letters: parcel.letters, starts: parcel.starts };
  const allRows = starts[starts.length - 1];
  for (let first = 0, end = 1; end < starts.length; end++) {
    const cellsLeft = strands * (allRows * lettersAfter + (allRows - starts[first]) * parcel.letters.length);
    const cells = Math.max(CALL_CELLS.least, Math.min(CALL_CELLS.most, cellsLeft / (2 * width)));
    const rows = cells / strands / parcel.letters.length;
    const full = starts[end] - starts[first] >= rows || (end - first) * parcel.last.length >= CALL_PAIRS;
    if (!full && end < starts.length - 1) continue;
    yield { parcel, packed, first, end };
    first = end;
  }
}

function catalogueOf(parcel: Parcel): Catalogue {
  const { names, positions, last } = parcel;
  const lengths = positions.map((position, i) => position + lengthOf(parcel, i)).filter((_, i) => last[i]);
  return { names: names.filter((_, i) => last[i]).join("\n"), lengths: Float64Array.from(lengths) };
}

function refuseProtein(uri: string, parcel: Parcel): void {
  const chunk = parcel.positions.findIndex((position, i) => position === 0 && isSurelyProtein(lettersOf(parcel, i)));
  if (chunk >= 0) throw proteinAmongDna(uri, parcel.names[chunk]);
}

/** By their place among the call's pairs. */
async function scoreHugePairs({ together, width }: Crew, { parcel, first, end }: Call): Promise<Map<number, Best>> {
  const pairs: { place: number; query: number; chunk: number }[] = [];
  for (let query = first, place = 0; query < end; query++) {
    for (let chunk = 0; chunk < parcel.last.length; chunk++, place++) {
      if (isHugePair(lengthOf(together.batch, query), lengthOf(parcel, chunk))) pairs.push({ place, query, chunk });
    }
  }
  const scored = await mapInOrder(pairs, width(), async ({ place, query, chunk }) => {
    const [letters, position] = [lettersOf(parcel, chunk), parcel.positions[chunk]];
    const search = { query, score: 1, strands: BOTH_STRANDS, from: 0, to: letters.length, most: MOST_CELLS };
    const peak = shifted(await findCells(together, letters, search), 0, position);
    const [from, to] = [peak.cells[0]?.column ?? 0, position + letters.length];
    return [place, { ...peak, strands: BOTH_STRANDS, from, to }] as const;
  });
  return new Map(scored);
}

function enter(board: Scoreboard, { parcel, first, end }: Call, bests: Int32Array, huge: Map<number, Best>): void {
  const { indexes, positions, last } = parcel;
  for (let query = first, place = 0; query < end; query++) {
    for (let i = 0; i < last.length; i++, place++) {
      const at = place * BEST_WORDS;
      const best = huge.get(place) ?? {
        score: bests[at],
        strands: bests[at + 1],
        from: positions[i] + bests[at + 2],
        to: positions[i] + bests[at + 3],
      };
      board.add(query, indexes[i], best, last[i]);
    }
  }
}

export async function map({ scoring }: Plan, pairing: Pairing, context: Context<AlignJob>): Promise<Mapped> {
  const { job, objects, partials } = context;
  const { split } = pairing;
  const batch = await BATCHES.get(partials, pairing.batch);
  const crew = crewFor(context, { scoring, batch });
  const catalogue: Catalogue[] | undefined = pairing.batch === 0 ? [] : undefined;
  const roughLetters = (split.end - split.start) * (split.file.compression === "none" ? 1 : USUAL_COMPRESSION);

  async function* calls(): AsyncGenerator<Call> {
    let unread = roughLetters;
    for await (const parcel of readParcels(objects, split, overlapFor(scoring, batch), catalogue !== undefined)) {
      if (catalogue && job.alphabet === "auto" && scoring.molecule === "dna") refuseProtein(split.file.uri, parcel);
      catalogue?.push(catalogueOf(parcel));
      unread -= parcel.letters.length;
      // A compressed file that has outlasted the guess may go on as long again.
      yield* callsFor(parcel, Math.abs(unread), batch, scoring.strands, crew.width());
    }
  }

  const answers = inOrder(calls(), crew.width, async (call) => {
    const inLanes = crew.work.scoreParcel(crew.setting, call.packed, call.first, call.end);
    return [call, ...(await Promise.all([inLanes, scoreHugePairs(crew, call)]))] as const;
  });
  const board = new Scoreboard(batch.names.length, job.top);
  let letters = 0;
  for await (const [call, bests, huge] of answers) {
    enter(board, call, bests, huge);
    letters += (call.parcel.letters.length * (call.end - call.first)) / batch.names.length;
    if (call.end === batch.names.length) releaseParcel(call.parcel);
    context.progress(Math.min(1, letters / roughLetters));
  }
  return { totals: Float64Array.from(board.totals), catalogue, hits: board.hits };
}
