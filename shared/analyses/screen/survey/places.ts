// Learns from its hits where a guide or a barcode lies, and what vector sequence surrounds it.
import { groupBy } from "../../../base/group-by.ts";
import { median } from "../../../stats/summaries.ts";
import { ANCHOR_LENGTHS } from "../matching/anchors.ts";
import { FLANK_BASES, type Orientation, type Place, type Site } from "../matching/layout.ts";
import type { Matcher, Search } from "../matching/matcher.ts";
import { BASES, baseAt, type ReadSample, readLength } from "./first-reads.ts";
import type { Hit } from "./hits.ts";

/** A site, with the hits from which each of its places was learned, one for each read at most. */
export interface SeenSite extends Site {
  hits: Hit[][];
}

export function withoutHits({ hits: _, ...site }: SeenSite): Site {
  return site;
}

/** An offset is accepted if it has this share of the reads that the commonest has. Stray insertions make far fewer. */
const OFFSET_SHARE = 0.01;
/** A barcode may have a primer of its own, so an offset is also accepted for this many of its reads, and this share. */
const OWN_OFFSET = { reads: 3, share: 0.1 };
/** With fewer hits than this, an offset between two accepted ones may be empty by chance. */
const FEW_HITS = 500;
const WIDEST_CHANCE_GAP = 3;

/** A base beside the guide belongs to the vector if this share of the reads agree on it. */
const CONSENSUS_SHARE = 0.7;
const LEAST_FLANK_READS = 3;
const FLANK_SAMPLE = 5000;

/** Anchors are tried with more offsets than staggered primers make, with many hits at none of them, or in long reads. */
const SCATTERED = { offsets: 24, strayShare: 0.1, readLength: 500 };
/** They are used if they find this share of the hits again. */
const ANCHORED_SHARE = 0.97;

/** The number of hits at each offset. */
export function offsetCounts(hits: Hit[]): number[] {
  const counts: number[] = [];
  for (const { offset } of hits) counts[offset] = (counts[offset] ?? 0) + 1;
  return Array.from(counts, (count) => count ?? 0);
}

function offsetsWith(counts: number[], least: number): number[] {
  return counts.flatMap((count, offset) => (count >= least ? offset : []));
}

export function findOffsets(hits: Hit[], barcodeOf?: (hit: Hit) => number): number[] {
  const counts = offsetCounts(hits);
  const accepted = new Set(offsetsWith(counts, Math.max(1, OFFSET_SHARE * Math.max(0, ...counts))));
  for (const own of barcodeOf ? groupBy(hits, barcodeOf).values() : []) {
    for (const offset of offsetsWith(offsetCounts(own), Math.max(OWN_OFFSET.reads, OWN_OFFSET.share * own.length)))
      accepted.add(offset);
  }
  const common = [...accepted].sort((a, b) => a - b);
  return common.flatMap((offset, i) => {
    const gap = common[i + 1] - offset;
    return hits.length < FEW_HITS && gap <= WIDEST_CHANCE_GAP
      ? Array.from({ length: gap }, (_, step) => offset + step)
      : offset;
  });
}

/** The base that most of the hits' reads have where `at` says, or N. */
export function consensus(sample: ReadSample, hits: Hit[], at: (hit: Hit) => number, share = CONSENSUS_SHARE): string {
  const counts = [0, 0, 0, 0];
  for (const hit of hits) {
    const base = baseAt(sample, hit.read, at(hit));
    if (base >= 0) counts[base]++;
  }
  const needed = Math.max(LEAST_FLANK_READS, share * counts.reduce((a, b) => a + b));
  return BASES[counts.findIndex((count) => count >= needed)] ?? "N";
}

export function thinned(hits: Hit[], most = FLANK_SAMPLE): Hit[] {
  const stride = Math.ceil(hits.length / most);
  return hits.filter((_, i) => i % stride === 0);
}

export function learnFlanks(sample: ReadSample, hits: Hit[]): Place["flanks"] {
  const some = thinned(hits);
  const flank = (startOf: (hit: Hit) => number): string =>
    Array.from({ length: FLANK_BASES }, (_, i) => consensus(sample, some, (hit) => startOf(hit) + i)).join("");
  return [flank(({ offset }) => offset - FLANK_BASES), flank(({ end }) => end)];
}

/** Each base is chosen by the reads that agree so far, since an indel puts a read out of step from there on. */
function learnAnchors(sample: ReadSample, hits: Hit[]): Place["anchors"] {
  const outward = (at: (hit: Hit, step: number) => number): string[] => {
    const bases: string[] = [];
    for (let agreeing = thinned(hits); bases.length < ANCHOR_LENGTHS.most; ) {
      const next = (hit: Hit): number => at(hit, bases.length);
      const base = consensus(sample, agreeing, next, 0.5);
      if (base === "N") break;
      agreeing = agreeing.filter((hit) => BASES[baseAt(sample, hit.read, next(hit))] === base);
      bases.push(base);
    }
    return bases.length < ANCHOR_LENGTHS.least ? [] : bases;
  };
  const before = outward(({ offset }, step) => offset - 1 - step).reverse();
  const after = outward(({ end }, step) => end + step);
  return before.length + after.length > 0 ? [before.join(""), after.join("")] : undefined;
}

function isScattered(sample: ReadSample, { offsets }: Place, hits: Hit[]): boolean {
  const accepted = new Set(offsets);
  return (
    offsets.length > SCATTERED.offsets ||
    hits.filter(({ offset }) => !accepted.has(offset)).length > SCATTERED.strayShare * hits.length ||
    median(hits.map(({ read }) => readLength(sample, read))) > SCATTERED.readLength
  );
}

export function learnPlace(sample: ReadSample, { strand, unread }: Orientation, hits: Hit[], offsets: number[]): Place {
  return { strand, unread, offsets, flanks: learnFlanks(sample, hits) };
}

/** The site with anchors in place of its offsets, if its hits are scattered and anchors find them. */
export function anchoredIfScattered(
  matcher: Matcher,
  sample: ReadSample,
  search: Pick<Search, "guides" | "areBarcodes">,
  site: SeenSite,
): SeenSite {
  if (!site.places.some((place, i) => isScattered(sample, place, site.hits[i]))) return site;
  const places = site.places.map((place, i) => ({
    ...place,
    offsets: [],
    anchors: learnAnchors(sample, site.hits[i]),
  }));
  if (!places.every(({ anchors }) => anchors)) return site;
  const [outcomes] = matcher.match(sample.block, [{ ...search, places, maxEdits: 0 }]).columns;
  const hits = site.hits.flat();
  const found = hits.filter(({ read }) => outcomes[read] >= 0);
  return found.length >= ANCHORED_SHARE * hits.length ? { ...site, places } : site;
}
