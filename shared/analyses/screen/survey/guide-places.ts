// Chooses the files, strands and offsets at which one guide of a construct is looked for.
import { reverseComplement } from "../../../formats/sequences/dna.ts";
import { sum } from "../../../stats/summaries.ts";
import type { Place, Strand } from "../matching/layout.ts";
import type { Matcher } from "../matching/matcher.ts";
import type { PackedGuides } from "../matching/packed-guides.ts";
import { strandOfVector } from "./diagnosis.ts";
import { type ReadSample, readLength, sampleSize } from "./first-reads.ts";
import { countReads, forEachRead, type Hit, overlap, type Sighting, variedHits, wordCounter } from "./hits.ts";
import { anchoredIfScattered, findOffsets, learnPlace, type SeenSite } from "./places.ts";

/** What the user has fixed, and the barcode of a hit's read if the lane has barcodes. */
export interface PlaceRules {
  strand?: Strand | "both";
  offsets?: number[];
  barcodeOf?: (hit: Hit) => number;
}

/** The words beside one hit are the usual ones if this share of the reads more have them than have the other's. */
const CLEAR_WORD_LEAD = 0.2;
/** The forward strand has won with this share of the reads, whatever the other has. */
const DECISIVE_SHARE = 0.6;
/**
 * The other strand is counted too if it alone explains this share of what the first does, and this many reads, and if
 * these are this share of its own hits. The shadows of a tiling library, or a guide in the vector, come with the first.
 */
const SECOND_STRAND = { share: 0.005, reads: 2, ownShare: 0.4 };
/** A mate that shows the guide this much less often than another does not cover it. */
const BLIND_MATE_SHARE = 0.05;
/** With this many hits beside those of the commonest guide, they alone tell which mates see. */
const ENOUGH_VARIED_HITS = 100;

/**
 * One hit for each read that has any. Of nested or shifted guides, the one with the usual bases beside it is real.
 * Otherwise it is the one at the offset with the most distinct guides. A guide that mostly loses in this way is part
 * of the vector, or the shadow of a shifted one, and never counts.
 */
export function pickHits(sample: ReadSample, all: Hit[]): Hit[] {
  const reads = countReads(all);
  if (reads === all.length) return all;
  const variety: number[] = [];
  const lastOffsets = new Map<number, [number, number]>();
  for (const { offset, guide } of all) {
    const last = lastOffsets.get(guide);
    if (last?.includes(offset)) continue;
    lastOffsets.set(guide, [offset, last?.[0] ?? -1]);
    variety[offset] = (variety[offset] ?? 0) + 1;
  }

  let countWords: ReturnType<typeof wordCounter> | undefined;
  const clearLead = CLEAR_WORD_LEAD * reads;
  const beats = (hit: Hit, other: Hit): boolean => {
    if (overlap(hit, other)) {
      countWords ??= wordCounter(sample, all);
      const wordLead = sum(countWords(hit)) - sum(countWords(other));
      if (Math.abs(wordLead) > clearLead) return wordLead > 0;
    }
    return hit.offset === other.offset ? hit.end > other.end : variety[hit.offset] > variety[other.offset];
  };
  const picked: Hit[] = [];
  const lead = new Map<number, number>();
  forEachRead(all, (own) => {
    const best = own.reduce((a, b) => (beats(b, a) ? b : a));
    const isNested = ({ offset, end }: Hit): boolean => (offset - best.offset) * (end - best.end) <= 0;
    for (const hit of own) {
      if (hit === best || !isNested(hit)) lead.set(hit.guide, (lead.get(hit.guide) ?? 0) + (hit === best ? 1 : -1));
    }
    picked.push(best);
  });
  return picked.filter(({ guide }) => (lead.get(guide) as number) >= 0);
}

/** The first sighting's hits in the reads where the second has none. */
function without({ hits, ...sighting }: Sighting, other: Sighting): Sighting {
  const explained = new Set(other.hits.map(({ read }) => read));
  return { ...sighting, hits: hits.filter(({ read }) => !explained.has(read)) };
}

/** Whether most reads match on either strand, as they do if the library has each guide's reverse complement too. */
export function matchBothWays(sightings: Sighting[], reads: number): boolean {
  return sightings.every(({ hits }) => hits.length >= DECISIVE_SHARE * reads && 2 * variedHits(hits) > hits.length);
}

/** The strands to count, the commoner first. A read that matches on both says nothing of where the guides lie on either. */
function chooseStrands(sample: ReadSample, [forward, reverse]: Sighting[], { strand }: PlaceRules): Sighting[] {
  const reads = sampleSize(sample);
  const likelier = (): Strand => {
    if (matchBothWays([forward, reverse], reads)) return strandOfVector(sample) ?? "forward";
    return forward.hits.length >= Math.min(reverse.hits.length, DECISIVE_SHARE * reads) ? "forward" : "reverse";
  };
  const main = strand === undefined || strand === "both" ? likelier() : strand;
  const [first, second] = main === "forward" ? [forward, reverse] : [reverse, forward];
  if (strand === main || (!strand && second.hits.length === 0)) return [first];
  const others = without(second, first);
  const least = Math.max(SECOND_STRAND.reads, SECOND_STRAND.share * first.hits.length);
  const isMixed = others.hits.length >= least && others.hits.length > SECOND_STRAND.ownShare * second.hits.length;
  if (!isMixed) return strand ? [first, others] : [first];
  return [without(first, second), others];
}

/** Where the guides would lie if whole reads were reversed, for a strand that the first reads do not show. */
function mirrored(sample: ReadSample, { strand, unread, flanks }: Place, hits: Hit[]): Place {
  const opposite = hits.map((hit) => ({ ...hit, offset: readLength(sample, hit.read) - hit.end }));
  const [after, before] = flanks.map((flank) => reverseComplement(Buffer.from(flank)).toString());
  const offsets = hits.length > 0 ? findOffsets(opposite) : [0];
  return { strand: strand === "forward" ? "reverse" : "forward", unread, offsets, flanks: [before, after] };
}

/** `picked` is a file's two sightings, forward and reverse, after `pickHits`. */
function siteInFile(sample: ReadSample, picked: Sighting[], rules: PlaceRules): SeenSite {
  const isAllowed = ({ offset }: Hit): boolean => rules.offsets?.includes(offset) ?? true;
  const allowed = picked.map((sighting) => ({ ...sighting, hits: sighting.hits.filter(isAllowed) }));
  const strands = chooseStrands(sample, allowed, rules);
  const places = strands.map((sighting) => {
    const offsets = rules.offsets ?? (sighting.hits.length > 0 ? findOffsets(sighting.hits, rules.barcodeOf) : [0]);
    const accepted = new Set(offsets);
    const hits = sighting.hits.filter(({ offset }) => accepted.has(offset));
    return learnPlace(sample, sighting, hits, offsets);
  });
  if (strands[1]?.hits.length === 0 && !rules.offsets) places[1] = mirrored(sample, places[0], strands[0].hits);
  return { file: picked[0].file, part: picked[0].part, places, hits: strands.map(({ hits }) => hits) };
}

/** The sites of one part, the best first. `picked` has both strands of every file. */
export function learnGuideSites(
  matcher: Matcher,
  samples: ReadSample[],
  guides: PackedGuides,
  picked: Sighting[],
  rules: PlaceRules,
): SeenSite[] {
  const sites = samples.map((sample, file) =>
    siteInFile(
      sample,
      picked.filter((sighting) => sighting.file === file),
      rules,
    ),
  );
  const varied = sites.map(({ hits }) => (sites.length > 1 ? variedHits(hits.flat()) : 0));
  const strengths = Math.max(...varied) >= ENOUGH_VARIED_HITS ? varied : sites.map(({ hits }) => hits.flat().length);
  return sites
    .filter(({ file }) => strengths[file] >= BLIND_MATE_SHARE * Math.max(...strengths))
    .sort((a, b) => strengths[b.file] - strengths[a.file])
    .map((site) => (rules.offsets ? site : anchoredIfScattered(matcher, samples[site.file], { guides }, site)));
}
