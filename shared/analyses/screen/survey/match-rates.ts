// How well a sample of reads matches once its layout is known, and what is wrong if that is not well.
import { formatCount, formatPercent } from "../../../base/units.ts";
import { COMPLEMENT } from "../../../formats/sequences/dna.ts";
import type { Constructs } from "../matching/constructs.ts";
import { matchFragments } from "../matching/fragments.ts";
import { filesUsed, type Layout, MAX_EDITS, type Strand } from "../matching/layout.ts";
import { AMBIGUOUS, distanceOf, guideOf, RECOMBINED, UNMATCHED } from "../matching/outcome.ts";
import { lengthsOf } from "../matching/packed-guides.ts";
import { commonest, diagnose, type Frequent } from "./diagnosis.ts";
import { type ReadSample, readText, sampleSize, someOf } from "./first-reads.ts";
import type { Sighting } from "./hits.ts";
import { findOffsets, type SeenSite } from "./places.ts";
import { formatOffsets } from "./sample-record.ts";

export interface MatchRates {
  /** The sampled fragments that have a sample's barcode, and how many of them have each fate. */
  reads: number;
  exact: number;
  counted: number;
  ambiguous: number;
  recombined: number;
  /** By distance, the share of unmatched reads that a library of decoys would rescue, and the share within reach of any. */
  decoyShares: number[];
  decoyReach: number;
  unmatched: Frequent[];
}

/** Below this share of exact matches, something is wrong. */
const HEALTHY_SHARE = 0.4;
/** This share of the reads on the other strand, or at other offsets, is worth a warning. */
const OTHER_PLACE_SHARE = 0.1;
const AMBIGUOUS_SHARE = 0.2;
const DECOY_READS = 20_000;

/**
 * Decoys are the guides' complements, not reversed, which no strand of the library has.
 * Complementing the reads instead gives the same distances, and needs no second index.
 */
function decoyRates(
  library: Constructs,
  samples: ReadSample[],
  unmatched: number[],
  layout: Layout,
): Pick<MatchRates, "decoyShares" | "decoyReach"> {
  const rates = { decoyShares: Array<number>(MAX_EDITS + 1).fill(0), decoyReach: 0 };
  if (layout.maxEdits === 0 || unmatched.length === 0) return rates;
  const blocks = filesUsed(layout).map((file) => {
    const { block } = someOf(samples[file], unmatched);
    return { ...block, bytes: block.bytes.map((byte) => COMPLEMENT[byte]) };
  });
  for (const outcome of matchFragments(library, blocks, layout).outcomes) {
    if (guideOf(outcome) >= 0) rates.decoyShares[distanceOf(outcome)] += 1 / unmatched.length;
    if (outcome !== UNMATCHED) rates.decoyReach += 1 / unmatched.length;
  }
  return rates;
}

/** `layout` has no barcodes. If the lane has, `barcodes` are the fragments' outcomes by them. */
export function measureRates(
  library: Constructs,
  samples: ReadSample[],
  layout: Layout,
  barcodes?: Int32Array,
): MatchRates {
  const blocks = filesUsed(layout).map((file) => samples[file].block);
  const { outcomes } = matchFragments(library, blocks, layout);
  const fates = { reads: 0, exact: 0, counted: 0, ambiguous: 0, recombined: 0 };
  const unmatched: number[] = [];
  for (let read = 0; read < outcomes.length; read++) {
    if (barcodes && barcodes[read] < 0) continue;
    const guide = guideOf(outcomes[read]);
    fates.reads++;
    if (guide >= 0) fates.counted++;
    if (guide >= 0 && distanceOf(outcomes[read]) === 0) fates.exact++;
    if (guide === AMBIGUOUS) fates.ambiguous++;
    if (guide === RECOMBINED) fates.recombined++;
    if (guide === UNMATCHED) unmatched.push(read);
  }
  const [{ file, part, places }] = layout.guides;
  const [offset = 0] = places[0].offsets;
  const end = offset + lengthsOf(library.parts[part]).longest;
  return {
    ...fates,
    ...decoyRates(library, samples, unmatched.slice(0, DECOY_READS), layout),
    unmatched: commonest(unmatched.map((read) => readText(samples[file], read, offset, end))),
  };
}

/** What the user's flags leave out. `picked` are both strands' hits in the site's file, among `reads`. */
function findBetterFlags(
  { places }: SeenSite,
  picked: Sighting[],
  reads: number,
  exactShare: number,
): string | undefined {
  const [{ strand, offsets, anchors }, secondStrand] = places;
  if (anchors || secondStrand) return undefined;
  const hitsOn = (wanted: Strand) => picked.find((sighting) => sighting.strand === wanted)?.hits ?? [];
  const other = strand === "forward" ? "reverse" : "forward";
  const best = hitsOn(other).length > hitsOn(strand).length ? other : strand;
  if (hitsOn(best).length / reads > Math.max(2 * exactShare, OTHER_PLACE_SHARE)) {
    const flags = `--strand ${best} --offsets ${formatOffsets(findOffsets(hitsOn(best)))}`;
    return `, on the ${strand} strand at offsets ${formatOffsets(offsets)}. ${formatPercent(hitsOn(best).length, reads)} would with ${flags}.`;
  }
  const counted = new Set(hitsOn(strand).map(({ read }) => read));
  const lost = hitsOn(other).filter(({ read }) => !counted.has(read)).length;
  if (lost <= OTHER_PLACE_SHARE * reads || 2 * lost < hitsOn(other).length) return undefined;
  return ` on the ${strand} strand. Another ${formatPercent(lost, reads)} match on the ${other} strand, and are not counted. To count both, give --strand both and no --offsets.`;
}

/**
 * Says why few reads match, if so. `site` is the best of the guide that matches least often, `located` is the sample
 * of its file in which the hits were `picked`, and `share` is how often it matches exactly.
 */
export function findProblem(
  library: Constructs,
  rates: MatchRates,
  {
    site,
    located,
    picked,
    share,
  }: { site: SeenSite & { name: string }; located: ReadSample; picked: Sighting[]; share: number },
): string | undefined {
  const first = `of the first ${formatCount(rates.reads)} reads`;
  const headline = `${formatPercent(share)} ${first} match ${library.parts.length > 1 ? site.name : "a guide"} exactly`;
  if (rates.ambiguous > AMBIGUOUS_SHARE * rates.reads)
    return `${formatPercent(rates.ambiguous, rates.reads)} ${first} match two guides equally well, and are not counted. If each holds several guides, give them in one row of the library.`;
  const reads = sampleSize(located);
  const betterFlags = library.parts.length === 1 && findBetterFlags(site, picked, reads, share);
  if (betterFlags) return headline + betterFlags;
  if (rates.recombined > rates.counted)
    return `${formatPercent(rates.recombined, rates.reads)} ${first} hold guides that no row of the library has together, and are not counted. Check that its rows are paired as they were cloned.`;
  // Long reads have more errors, and their anchors vouch for the rescued ones.
  if ((site.places[0].anchors ? Math.max(share, rates.counted / rates.reads) : share) >= HEALTHY_SHARE)
    return undefined;
  const matched = new Set(picked.flatMap(({ hits }) => hits.map(({ read }) => read)));
  const rest = Array.from({ length: reads }, (_, read) => read).filter((read) => !matched.has(read));
  if (rest.length === 0) return `${headline}.`;
  const cause = diagnose(located, rest, rest.length / reads, lengthsOf(library.parts[site.part]).shortest);
  return `${headline}, on either strand.\n${cause}`;
}
