import { inOrder } from "../../../base/in-order.ts";
import { formatCount, formatPercent, formatSome, KIB, plural } from "../../../base/units.ts";
import { tsvCell } from "../../../formats/tables/cells.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { Results } from "../../../pipeline/results.ts";
import type { Finished, Outcome } from "../../../pipeline/rounds.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import { MOLECULE_NAMES } from "../input/molecule.ts";
import type { Batch } from "../input/packed-sequences.ts";
import type { AlignJob } from "../job.ts";
import { drawPlacement, identityOf, type Placement, placementOf } from "../output/placement.ts";
import { readRanking } from "../output/ranking.ts";
import { SamFormatter } from "../output/sam.ts";
import { type Overview, OverviewBuilder } from "../report/overview.ts";
import { MOST_CELLS } from "../smith-waterman/peak.ts";
import { MOST_LEADERS } from "./gather.ts";
import { BATCHES, type Gathered, HEADER, type Part, type Traced } from "./step-values.ts";

const HITS_HEADER = "query reference score strand query_start query_end ref_start ref_end identity cigar";
const TEXT_BYTES = 64 * KIB;

/** Each batch of queries with its traced pairs, by query. */
async function* tracedBatches(
  partials: PartialStore,
  count: number,
  reduced: Finished<Part, Traced[]>,
): AsyncGenerator<{ batch: Batch; pairs: Traced[][] }> {
  const parts = reduced[Symbol.asyncIterator]();
  const keys = Array.from({ length: count }, (_, key) => key);
  let part = await parts.next();
  for await (const [key, batch] of inOrder(keys, 4, async (key) => [key, await BATCHES.get(partials, key)] as const)) {
    const pairs = batch.names.map((): Traced[] => []);
    for (; !part.done && part.value.task.batch === key; part = await parts.next()) {
      for (const pair of part.value.value) pairs[pair.query].push(pair);
    }
    yield { batch, pairs };
  }
}

function hitRow(query: string, { reference, score }: Traced, at: Placement): string {
  const places = [at.strand, at.queryStart, at.queryEnd, at.referenceStart, at.referenceEnd].join("\t");
  return `${tsvCell(query)}\t${tsvCell(reference.name)}\t${score}\t${places}\t${identityOf(at).toFixed(4)}\t${at.cigar}\n`;
}

function listingHeader({ scoring, leaders, leaderCount }: Gathered): string {
  const names = leaders.map(({ name }) => name).join(", ") || "none, since nothing aligns";
  const more = leaderCount > leaders.length ? ` and ${formatCount(leaderCount - leaders.length)} more` : "";
  return `# References of rank 1: ${names}${more}
# Scoring: ${scoring.description}
# Each query's alignment from every cell with its top score against such a reference.
# The cap is ${MOST_CELLS} cells for a query and a reference, and ${MOST_LEADERS} references.
`;
}

function listingEntry(query: string, { reference, score, alignments }: Traced, at: Placement, index: number): string {
  const count = `${alignments.length}${alignments.length === MOST_CELLS ? " or more" : ""}`;
  return `
> ${query} on ${reference.name}, alignment ${index + 1} of ${count}
score ${score}, strand ${at.strand}, query ${at.queryStart}-${at.queryEnd}, \
reference ${at.referenceStart}-${at.referenceEnd}, identity ${formatPercent(identityOf(at))}, CIGAR ${at.cigar}

${drawPlacement(at)}`;
}

function summarise({ scoring, leaders, leaderCount, referenceLetters }: Gathered, overview: Overview): string[] {
  const { queries, aligned, references, ranking, scheme } = overview;
  const best = formatSome(leaders.slice(0, 3).map(({ name }) => name));
  const others = leaderCount > 3 ? ` and ${formatCount(leaderCount - 3)} more` : "";
  return [
    `${MOLECULE_NAMES[scoring.molecule]}: ${scheme}`,
    `${formatCount(aligned)} of ${plural(queries, "query", "queries")} score above 0, against ` +
      `${plural(references, "reference")} with ${plural(referenceLetters, "letter")}`,
    ...(leaderCount > 0 ? [`Best fit: ${best}${others}, with a total score of ${formatCount(ranking[0].total)}`] : []),
  ];
}

export async function publish(
  gathered: Gathered,
  reduced: Finished<Part, Traced[]>,
  results: Results,
  { partials }: Context<AlignJob>,
): Promise<Outcome> {
  const { scoring, leaders } = gathered;
  const builder = new OverviewBuilder(gathered);
  const hitsFile = await results.create(".hits.tsv");
  const rankingFile = await results.create(".references.tsv");
  const listingFile = await results.create(".alignments.txt");
  const sam = scoring.molecule === "dna" ? new SamFormatter(await HEADER.get(partials, 0)) : undefined;
  const samFile = sam && (await results.create(".sam"));

  await rankingFile.write("reference\ttotal_score\trank\n");
  for await (const ranked of readRanking(partials, gathered.references)) {
    const ending = `\t${ranked.total}\t${ranked.rank}\n`;
    await rankingFile.write(ranked.names.map(tsvCell).join(ending) + ending);
    builder.addRanked(ranked);
  }

  let hits = `${HITS_HEADER.replaceAll(" ", "\t")}\n`;
  let listing = listingHeader(gathered);
  let records = sam?.header ?? "";
  const flush = async (): Promise<void> => {
    await Promise.all([hitsFile.write(hits), listingFile.write(listing), samFile?.write(records)]);
    hits = listing = records = "";
  };
  for await (const { batch, pairs } of tracedBatches(partials, gathered.batches, reduced)) {
    for (const [query, name] of batch.names.entries()) {
      const placed = pairs[query]
        .sort((a, b) => b.score - a.score || a.reference.index - b.reference.index)
        .map((pair) => ({ pair, places: pair.alignments.map((each) => placementOf(scoring, batch, query, each)) }));
      if (sam && placed.length === 0) records += sam.unmapped(batch, query);
      placed.forEach(({ pair, places }, order) => {
        if (order === 0) builder.addBestHit(name, pair, places[0]);
        if (pair.reference.index === leaders[0].index) builder.addOnLeader(name, pair, places[0]);
        if (pair.isHit) hits += hitRow(name, pair, places[0]);
        if (pair.isHit && sam) records += sam.mapped(batch, query, pair, places[0], order === 0);
        if (pair.isLeader) listing += places.map((at, i) => listingEntry(name, pair, at, i)).join("");
      });
      if (hits.length + listing.length + records.length > TEXT_BYTES) await flush();
    }
  }
  await flush();

  const overview = builder.finish();
  const { queries, queryLetters, references, referenceLetters } = gathered;
  const record = {
    molecule: scoring.molecule,
    scoring: overview.scheme,
    ...{ queries, queryLetters, alignedQueries: overview.aligned, references, referenceLetters },
    cells: queryLetters * referenceLetters * scoring.strands,
    bestReferences: leaders.map(({ name }) => name),
  };
  return { summary: summarise(gathered, overview), record, page: overview };
}
