// Finds where a lane's barcodes lie: in an index read, in the title or among the bases, as written or reversed.
//
// Barcodes are short, so they also match by chance, and one may match the vector in every read. Their true hits are
// those of many different barcodes that have something in common: an offset or, behind a stagger, the bases beside them.
import { groupBy } from "../../../base/group-by.ts";
import { type Constructs, ConstructTable } from "../matching/constructs.ts";
import { NO_FLANKS, type Strand } from "../matching/layout.ts";
import type { Matcher } from "../matching/matcher.ts";
import type { PackedGuides } from "../matching/packed-guides.ts";
import { type ReadSample, readLength, sampleSize, titleRuns } from "./first-reads.ts";
import { type Hit, locate, overlap, STRANDS, variedHits, wordsBeside } from "./hits.ts";
import { anchoredIfScattered, findOffsets, learnPlace, type SeenSite } from "./places.ts";

/** Reads, or runs of bases in their titles. */
interface Source {
  file: number;
  titleRun?: number;
  sample: ReadSample;
}

/** Hits that may be the true ones of one half of the barcodes, by read. */
interface Candidate {
  source: Source;
  strand: Strand;
  hits: Map<number, Hit>;
}

/** The runs that are tried, in the order of i7 and i5, and then one before a UMI. */
const TITLE_RUNS = [1, 0, 2];
const CANDIDATES_PER_STRAND = 2;
/** Barcodes are not looked for where fewer than this share of the reads have one. */
const LEAST_SHARE = 0.002;
/** One barcode in more of the reads than this, and not at their start, is taken for part of the vector. */
const VECTOR_SHARE = 0.9;
/** A later choice must be this much better than an earlier one, which is the more usual. */
const CLEAR_LEAD = 1.05;
/** A second choice is for reads on the other strand. It must explain this share of the first's, and mostly new ones. */
const SECOND_CHOICE = { share: 0.005, newShare: 0.8 };

/** More hits than random bases give at one offset. */
function beyondChance(barcodes: PackedGuides, reads: number): number {
  let chance = 0;
  for (let at = 2; at < barcodes.length; at += 3) chance += reads / 4 ** (barcodes[at] >>> 24);
  return Math.max(LEAST_SHARE * reads, 1.5 * chance + 5 * Math.sqrt(chance));
}

/** The groups of hits with the highest scores, each without the bases of those before it. */
function bestGroups(sample: ReadSample, all: Hit[], score: (hits: Hit[]) => number, least: number): Map<number, Hit>[] {
  const found: Map<number, Hit>[] = [];
  for (let hits = all; found.length < CANDIDATES_PER_STRAND; ) {
    const byWord = (side: number): Hit[][] =>
      [...groupBy(hits, (hit) => wordsBeside(sample, hit)[side])].flatMap(([word, group]) => (word < 0 ? [] : [group]));
    let best = { hits: [] as Hit[], score: least };
    for (const group of [...groupBy(hits, ({ offset }) => offset).values(), ...byWord(0), ...byWord(1)]) {
      if (group.length > best.score && score(group) > best.score) best = { hits: group, score: score(group) };
    }
    if (best.hits.length === 0) break;
    const byRead = new Map(best.hits.toReversed().map((hit) => [hit.read, hit]));
    found.push(byRead);
    hits = hits.filter((hit) => !overlap(hit, byRead.get(hit.read)));
  }
  const start = (byRead: Map<number, Hit>): number => byRead.values().next().value?.offset ?? 0;
  return found.sort((a, b) => start(a) - start(b));
}

function candidatesFor(
  matcher: Matcher,
  barcodes: PackedGuides,
  sources: Source[],
  isFree: (source: Source, hit: Hit) => boolean,
): Candidate[] {
  const reads = sampleSize(sources[0].sample);
  const sighted = sources.flatMap((source) =>
    STRANDS.map((strand) => {
      const hits = locate(matcher, source.sample, { guides: barcodes, areBarcodes: true }, { strand, unread: 0 });
      return { source, strand, hits: hits.filter((hit) => isFree(source, hit)) };
    }),
  );
  const scoredBy = (score: (hits: Hit[]) => number): Candidate[] =>
    sighted.flatMap(({ source, strand, hits: all }) =>
      bestGroups(source.sample, all, score, beyondChance(barcodes, reads)).map((hits) => ({ source, strand, hits })),
    );
  const varied = scoredBy(variedHits);
  if (varied.length > 0) return varied;
  // The sheet may have one barcode, or the first reads may all be one sample's.
  const isLone = barcodes.length === 3;
  return scoredBy(({ length }) => length).filter(
    ({ source, hits }) =>
      source.titleRun !== undefined ||
      [...hits.values()].every(({ offset, read, end }) => offset === 0 || end === readLength(source.sample, read)) ||
      (isLone && hits.size < VECTOR_SHARE * reads),
  );
}

/** The reads in which these candidates, one for each half, make a barcode of the sheet. */
function readsAssigned(choice: Candidate[], isListed: (halves: Hit[]) => boolean): number[] {
  const [first, second] = choice;
  return [...first.hits.values()].flatMap((hit) => {
    const other = second?.hits.get(hit.read);
    if (!second) return hit.read;
    return other && !(first.source === second.source && overlap(hit, other)) && isListed([hit, other]) ? hit.read : [];
  });
}

/** One choice, or two if the fragments were read from either end. */
function choose(sheet: Constructs, [firsts, seconds]: Candidate[][]): Candidate[][] {
  const table = seconds && new ConstructTable(sheet, [0, 1]);
  const isListed = ([a, b]: Hit[]): boolean => table.find(Int32Array.of(a.guide, b.guide)) >= 0;
  const choices = firsts
    .flatMap((first) => seconds?.map((second) => [first, second]) ?? [[first]])
    .map((choice) => ({ choice, reads: readsAssigned(choice, isListed) }));
  const bestOf = (some: typeof choices) =>
    some.reduce<(typeof choices)[0] | undefined>(
      (best, next) => (next.reads.length > CLEAR_LEAD * (best?.reads.length ?? 0) ? next : best),
      undefined,
    );
  const best = bestOf(choices);
  if (!best) return [];
  const taken = new Set(best.reads);
  const other = bestOf(
    choices.filter(
      ({ choice, reads }) =>
        reads.filter((read) => !taken.has(read)).length >
          Math.max(SECOND_CHOICE.share * taken.size, SECOND_CHOICE.newShare * reads.length) &&
        choice.every(
          ({ source, strand }, half) => source !== best.choice[half].source || strand !== best.choice[half].strand,
        ),
    ),
  );
  return other ? [best.choice, other.choice] : [best.choice];
}

/**
 * The sites of the barcodes, or none if they are not found. The last `indexFiles` of the samples are index reads.
 * `guidesIn` gives the guides in a read, whose bases are no barcode.
 */
export function learnBarcodeSites(
  matcher: Matcher,
  sheet: Constructs,
  samples: ReadSample[],
  indexFiles: number,
  guidesIn: (file: number, read: number) => Hit[],
): SeenSite[] {
  const files = samples.map((sample, file): Source => ({ file, sample }));
  const titles = TITLE_RUNS.map((titleRun): Source => ({ file: 0, titleRun, sample: titleRuns(samples[0], titleRun) }));
  const firstIndex = files.length - indexFiles;
  const sources = [...files.slice(firstIndex), ...titles, ...files.slice(0, firstIndex)];
  const isFree = ({ file, titleRun }: Source, hit: Hit): boolean =>
    titleRun !== undefined || !guidesIn(file, hit.read).some((guide) => overlap(hit, guide));
  const choices = choose(
    sheet,
    sheet.parts.map((barcodes) => candidatesFor(matcher, barcodes, sources, isFree)),
  );
  return choices.flatMap((choice) =>
    choice.map(({ source: { sample, ...source }, strand, hits: byRead }, part): SeenSite => {
      const hits = [...byRead.values()].reverse();
      const offsets = findOffsets(hits, ({ guide }) => guide);
      const place = learnPlace(sample, { strand, unread: 0 }, hits, offsets);
      const site = { ...source, part, places: [place], hits: [hits] };
      // The flanks guard against chance among several offsets. At a single one they could only lose reads.
      if (offsets.length === 1 && choices.length === 1) return { ...site, places: [{ ...place, flanks: NO_FLANKS }] };
      return anchoredIfScattered(matcher, sample, { guides: sheet.parts[part], areBarcodes: true }, site);
    }),
  );
}
