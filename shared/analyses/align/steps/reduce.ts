// The round that writes the results. A task writes one piece of one table.
import { inOrder, mapInOrder } from "../../../base/in-order.ts";
import { KIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import { sum } from "../../../stats/summaries.ts";
import type { PartialStore, Piece } from "../../../storage/stores.ts";
import { type Batch, lettersOf } from "../input/packed-sequences.ts";
import type { AlignJob } from "../job.ts";
import { HITS_HEADER, hitRow } from "../output/hits.ts";
import { listingEntry, listingHeader } from "../output/listing.ts";
import { placementOf, type Traced } from "../output/placement.ts";
import { RANKING_HEADER, rankingRows } from "../output/ranking.ts";
import { SamFormatter } from "../output/sam.ts";
import { PIECE_BYTES, type TableBytes } from "../output/table-sizes.ts";
import { type Highlights, HighlightsBuilder } from "../report/overview.ts";
import { significanceUnder } from "../significance/evalues.ts";
import { higherPeak, MOST_CELLS } from "../smith-waterman/peak.ts";
import type { Ranked } from "./step-values.ts";
import { loadBatch, RANKING, REQUESTS_AT_ONCE, SAM_HEADER, TRACED } from "./stored-values.ts";

const TEXT_BYTES = 256 * KIB;

/** A batch, and the keys of the splits in which its pairs were traced. */
export interface TracedBatch {
  batch: number;
  splits: number[];
}

/** `piece` counts within the table. */
export type PieceTask = { piece: number } & (
  | { table: "references" }
  | { table: keyof TableBytes; batches: TracedBatch[] }
);

export interface Written {
  piece: Piece;
  highlights: Highlights;
}

/** Table by table. A piece takes batches until it is large enough to be joined unread. */
export function listPieces(ranked: Ranked, traced: (TracedBatch & { sizes: TableBytes[] })[]): PieceTask[] {
  const piecesOf = (table: keyof TableBytes): PieceTask[] => {
    const groups: TracedBatch[][] = [];
    let bytes = PIECE_BYTES;
    for (const { batch, splits, sizes } of traced) {
      if (bytes >= PIECE_BYTES) [groups[groups.length], bytes] = [[], 0];
      groups[groups.length - 1].push({ batch, splits });
      // SAM has the letters of every query, with a hit or without.
      bytes += Math.max(sum(sizes.map((size) => size[table])), table === "sam" ? ranked.batches[batch].letters : 0);
    }
    return groups.map((batches, piece) => ({ table, piece, batches }));
  };
  return [
    ...piecesOf("hits"),
    ...ranked.rankingShares.map((_, piece) => ({ table: "references" as const, piece })),
    ...piecesOf("alignments"),
    ...(ranked.scoring.molecule === "dna" ? piecesOf("sam") : []),
  ];
}

/** A batch with each query's pairs, best first. A leader's cells in several splits are joined. */
async function loadPairs(
  partials: PartialStore,
  { batches }: Ranked,
  { batch: number, splits }: TracedBatch,
): Promise<{ batch: Batch; pairs: Traced[][] }> {
  const [batch, parts] = await Promise.all([
    loadBatch(partials, batches[number]),
    mapInOrder(splits, REQUESTS_AT_ONCE, (split) => TRACED.get(partials, [split, number])),
  ]);
  const pairs = batch.names.map((): Traced[] => []);
  const peakOf = ({ score, alignments }: Traced) => ({ score, cells: alignments });
  for (const pair of parts.flat()) {
    const own = pairs[pair.query];
    const earlier = pair.isLeader && own.find(({ reference }) => reference.index === pair.reference.index);
    if (earlier) {
      const { score, cells } = higherPeak(peakOf(earlier), peakOf(pair), MOST_CELLS);
      Object.assign(earlier, { score, alignments: cells });
    } else own.push(pair);
  }
  for (const own of pairs) own.sort((a, b) => b.score - a.score || a.reference.index - b.reference.index);
  return { batch, pairs };
}

/** How a table begins, and what it has for one query and its pairs. */
interface Table {
  header: string;
  textOf(batch: Batch, query: number, pairs: Traced[]): string;
}

function hitsTable({ scoring, calibration, classes }: Ranked, highlights: HighlightsBuilder): Table {
  const significanceOf = calibration && significanceUnder(scoring, { calibration, classes });
  return {
    header: HITS_HEADER,
    textOf(batch, query, pairs) {
      if (pairs.length === 0) highlights.addUnaligned();
      const significance = pairs.length > 0 ? significanceOf?.(lettersOf(batch, query)) : undefined;
      const rows = pairs.map((pair, order) => {
        if (!pair.isHit) return "";
        const [
          {
            score,
            alignments: [first],
          },
          name,
        ] = [pair, batch.names[query]];
        const at = placementOf(scoring, batch, query, first);
        const odds = significance && {
          bits: significance.bits(score, first.strand),
          evalue: significance.evalue(score),
        };
        if (order === 0) highlights.addBestHit(name, pair, at, odds?.evalue);
        return hitRow(name, pair, at, odds);
      });
      return rows.join("");
    },
  };
}

function alignmentsTable({ scoring, leaders, leaderCount }: Ranked, highlights: HighlightsBuilder): Table {
  return {
    header: listingHeader(scoring, leaders, leaderCount),
    textOf(batch, query, pairs) {
      const entries = pairs.flatMap((pair) => {
        if (!pair.isLeader) return [];
        const places = pair.alignments.map((alignment) => placementOf(scoring, batch, query, alignment));
        if (pair.reference.index === leaders[0].index) highlights.addOnLeader(batch.names[query], pair, places[0]);
        return places.map((at, i) => listingEntry(batch.names[query], pair, at, i));
      });
      return entries.join("");
    },
  };
}

function samTable({ scoring }: Ranked, sam: SamFormatter): Table {
  return {
    header: sam.header,
    textOf(batch, query, pairs) {
      const rows = pairs.map((pair, order) =>
        pair.isHit
          ? sam.mapped(batch, query, pair, placementOf(scoring, batch, query, pair.alignments[0]), order === 0)
          : "",
      );
      return rows.join("") || sam.unmapped(batch, query);
    },
  };
}

async function* textsOf(
  ranked: Ranked,
  task: PieceTask,
  partials: PartialStore,
  highlights: HighlightsBuilder,
): AsyncGenerator<string> {
  if (task.table === "references") {
    if (task.piece === 0) yield RANKING_HEADER;
    return yield* rankingRows(ranked.rankingShares[task.piece], (key) => RANKING.get(partials, key));
  }
  const table =
    task.table === "sam"
      ? samTable(ranked, new SamFormatter(await SAM_HEADER.get(partials, [])))
      : { hits: hitsTable, alignments: alignmentsTable }[task.table](ranked, highlights);
  if (task.piece === 0) yield table.header;
  for await (const { batch, pairs } of inOrder(task.batches, 2, (one) => loadPairs(partials, ranked, one))) {
    for (const [query, own] of pairs.entries()) yield table.textOf(batch, query, own);
  }
}

async function* encoded(texts: AsyncIterable<string>): AsyncGenerator<Uint8Array> {
  let held = "";
  for await (const text of texts) {
    held += text;
    if (held.length < TEXT_BYTES) continue;
    yield Buffer.from(held);
    held = "";
  }
  if (held) yield Buffer.from(held);
}

export async function reduce(
  ranked: Ranked,
  task: PieceTask,
  { partials, pieces }: Context<AlignJob>,
): Promise<Written> {
  const highlights = new HighlightsBuilder(ranked.leaders[0], task.piece === 0);
  const piece = await pieces.put(`${task.table}/${task.piece}`, encoded(textsOf(ranked, task, partials, highlights)));
  return { piece, highlights: highlights.finish() };
}
