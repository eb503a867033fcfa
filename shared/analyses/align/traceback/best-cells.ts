// One query against one chunk of a reference: the cells with the best score, and the alignments that end there.

import { type Batch, lettersOf } from "../input/packed-sequences.ts";
import { type Cell, higherPeak, noPeak, type Peak, shifted } from "../smith-waterman/peak.ts";
import { findPeak, type TileWorker } from "../smith-waterman/wavefront.ts";
import { longestSpan, type Scoring } from "../substitution/scoring.ts";
import { type Alignment, traceAlignment } from "./traceback.ts";

/** A query's best score against one reference, and what is known of the cells that have it. */
export interface Best {
  score: number;
  /** A bit for each strand on which they may lie. */
  strands: number;
  /** They lie in the columns from `from` up to `to`. Of a hit, the first is within `LAP_COLUMNS` of `from`. */
  from: number;
  to: number;
  /** The first of them, where they came at no cost. */
  cells?: Cell[];
}

export const BOTH_STRANDS = 0b11;

/** Columns count from the chunk's start. Up to `most` cells are sought, with `score` or more. */
export interface Search extends Best {
  query: number;
  most: number;
}

export interface Searcher {
  worker: TileWorker;
  scoring: Scoring;
  batch: Batch;
}

export async function findCells(
  { worker, scoring, batch }: Searcher,
  letters: Uint8Array,
  search: Search,
): Promise<Peak> {
  const { score, from, to, most, cells } = search;
  if (cells) return { score, cells: cells.filter(({ column }) => column >= from && column < to).slice(0, most) };
  let peak = noPeak();
  for (let strand = 0; strand < scoring.strands; strand++) {
    if (!(search.strands & (1 << strand))) continue;
    const query = lettersOf(batch, search.query, strand);
    const least = Math.max(score, peak.score);
    const start = Math.max(0, from - longestSpan(scoring, query, least));
    const found = await findPeak(worker, { query, reference: letters.subarray(start, to), corner: 0 }, { least, most });
    const onStrand = { score: found.score, cells: found.cells.map((cell): Cell => ({ ...cell, strand })) };
    peak = higherPeak(peak, shifted(onStrand, 0, start), most);
  }
  return peak;
}

export async function findAlignments(
  searcher: Searcher,
  letters: Uint8Array,
  search: Search,
): Promise<Peak<Alignment>> {
  const { worker, scoring, batch } = searcher;
  const { score, cells } = await findCells(searcher, letters, search);
  const alignments: Alignment[] = [];
  for (const cell of cells) {
    const query = lettersOf(batch, search.query, cell.strand);
    alignments.push(await traceAlignment(worker, scoring, query, letters, score, cell));
  }
  return { score, cells: alignments };
}
