// All that is learned of one lane from the first reads of its files.

import { InputError } from "../../../base/errors.ts";
import { groupBy } from "../../../base/group-by.ts";
import type { Constructs } from "../matching/constructs.ts";
import { matcherOf } from "../matching/fragments.ts";
import type { Layout } from "../matching/layout.ts";
import { guideOf } from "../matching/outcome.ts";
import { type BarcodeSettings, barcodesAt, demultiplex } from "./demultiplex.ts";
import { type Frequent, strandOfVector } from "./diagnosis.ts";
import { firstOf, locatedReads, type ReadSample, sampleSize, someOf } from "./first-reads.ts";
import { orderGuides } from "./guide-order.ts";
import { learnGuideSites, matchBothWays, type PlaceRules, pickHits } from "./guide-places.ts";
import {
  areTags,
  type Hit,
  type Sighting,
  STRANDS,
  sightGuides,
  withoutReporters,
  withoutVectorGuides,
} from "./hits.ts";
import { findProblem, type MatchRates, measureRates } from "./match-rates.ts";
import { offsetCounts, type SeenSite, withoutHits } from "./places.ts";
import { describeSites, drawRead, type NamedSite } from "./read-drawing.ts";
import type { Segment } from "./sample-record.ts";

export interface Survey extends MatchRates {
  layout: Layout;
  /** For each file, how it is read, in words and drawn. */
  files: { how: string; drawing: Segment[] }[];
  /** About how many of the reads hold the first guide exactly at each offset. */
  offsetCounts: number[];
  /** All the sampled fragments, and the commonest barcodes among them that are no sample's. */
  sampled: number;
  commonestUnassigned: Frequent[];
  /** False if so few reads match that the layout is noise. */
  isDetected: boolean;
  /** Why few reads match, if so. */
  problem?: string;
  warnings: string[];
}

export interface SurveySettings extends Omit<PlaceRules, "barcodeOf"> {
  maxEdits: number;
  /** What messages call each guide of a construct. */
  guideNames: string[];
  barcodes?: BarcodeSettings;
}

/** Every offset is tried in only so many of the sampled reads. */
const LOCATED_READS = { usually: 20_000, withTags: 2000 };
/** With a smaller share of exact matches than this, detected offsets would be noise. */
const DETECTABLE_SHARE = 0.01;

function keepHits(sightings: Sighting[], keep: (hit: Hit, sighting: Sighting) => boolean): Sighting[] {
  return sightings.map((sighting) => ({ ...sighting, hits: sighting.hits.filter((hit) => keep(hit, sighting)) }));
}

function readsWith(hits: Hit[][]): number {
  return new Set(hits.flat().map(({ read }) => read)).size;
}

/** The sightings of the guides that the reads show, each at its own place in the construct. */
function inOrder(
  library: Constructs,
  all: Sighting[],
  { guideNames, strand, offsets }: SurveySettings,
  { uri, reads }: { uri: string; reads: number },
  warn: (message: string) => void,
): Sighting[] {
  const allowed = keepHits(
    all,
    ({ offset }, sighting) =>
      (offsets?.includes(offset) ?? true) && [undefined, "both", sighting.strand].includes(strand),
  );
  // A lane with next to no guides is reported as such.
  if (readsWith(allowed.map(({ hits }) => hits)) <= DETECTABLE_SHARE * reads) return allowed;
  const { shown, sightings, isAssumed, refusal } = orderGuides(library, guideNames, allowed);
  if (refusal) throw new InputError(`${uri}: ${refusal}`);
  const [seen, unseen] = [true, false].map((wanted) => guideNames.filter((_, part) => shown.includes(part) === wanted));
  if (unseen.length > 0) {
    warn(
      `${uri}: the reads do not show ${unseen.join(" or ")}, so they are counted by ${seen.join(" and ")} alone. Recombined constructs cannot be told from intact ones.`,
    );
  }
  if (isAssumed) {
    warn(
      `${uri}: the library has its guides in either order, so the reads cannot show which is which. They are taken to be ${seen.join(", then ")}, from the start of read 1. For another order, list the columns in it with --sequence-column.`,
    );
  }
  return sightings.filter(({ part }) => shown.includes(part));
}

export function surveyLane(library: Constructs, firstReads: ReadSample[], settings: SurveySettings): Survey {
  const matcher = matcherOf(library);
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const sampled = Math.min(...firstReads.map(sampleSize));
  const samples = firstReads.map((sample) => firstOf(sample, sampled));
  const numbers = locatedReads(sampled, library.parts.some(areTags) ? LOCATED_READS.withTags : LOCATED_READS.usually);
  const located = samples.map((sample) => someOf(sample, numbers));

  let sightings = library.parts.flatMap((guides, part) => {
    const own = located.flatMap((sample, file) =>
      STRANDS.map((strand) => ({ file, part, ...sightGuides(matcher, sample, guides, strand) })),
    );
    return areTags(guides) ? own : withoutReporters(own, located);
  });
  const barcoded = settings.barcodes && demultiplex(matcher, { samples, located }, sightings, settings.barcodes, warn);
  const barcodeOf = barcoded && (({ read }: Pick<Hit, "read">): number => guideOf(barcoded.outcomes[numbers[read]]));
  const reads = barcodeOf ? numbers.filter((_, read) => barcodeOf({ read }) >= 0).length : numbers.length;
  if (barcodeOf) sightings = keepHits(sightings, (hit) => barcodeOf(hit) >= 0);
  if (library.parts.length > 1)
    sightings = inOrder(library, sightings, settings, { uri: samples[0].block.uri, reads }, warn);

  const picked = sightings.map((sighting) => ({
    ...sighting,
    hits: pickHits(located[sighting.file], withoutVectorGuides(sighting.hits)),
  }));
  const named = (kind: NamedSite["kind"], name: string) => (site: SeenSite) => ({ ...site, kind, name });
  const byPart = [...groupBy(picked, ({ part }) => part)].map(([part, own]) =>
    learnGuideSites(matcher, located, library.parts[part], own, { ...settings, barcodeOf }).map(
      named("guide", settings.guideNames[part]),
    ),
  );
  const layout = { guides: byPart.flat().map(withoutHits), maxEdits: settings.maxEdits };
  const rates = measureRates(library, samples, layout, barcoded?.outcomes);

  const shares = byPart.map((sites) => readsWith(sites.flatMap(({ hits }) => hits)) / Math.max(1, reads));
  const [weakest] = byPart[shares.indexOf(Math.min(...shares))];
  const share = byPart.length > 1 ? Math.min(...shares) : rates.exact / Math.max(1, rates.reads);
  const pickedFor = (site: SeenSite): Sighting[] =>
    picked.filter(({ file, part }) => file === site.file && part === site.part);
  const halves = barcoded?.layout.sheet.parts.length === 2 ? [" 1", " 2"] : [""];
  const sites = [
    ...(barcoded?.sites ?? []).map((site) => named("barcode", `barcode${halves[site.part]}`)(site)),
    ...byPart.flat(),
  ];
  const [main] = byPart[0];
  if (!settings.strand && matchBothWays(pickedFor(main), numbers.length) && !strandOfVector(located[main.file])) {
    warn(
      `${samples[main.file].block.uri}: the reads match guides on either strand, and show no vector that we know. They are counted as with --strand forward. If they are read against the guide, give --strand reverse.`,
    );
  }
  const mainHits = pickedFor(main).filter(({ strand }) => main.places.some((place) => place.strand === strand));
  return {
    ...rates,
    layout: { ...layout, barcodes: barcoded?.layout },
    files: located.map((sample, file) => {
      const own = sites.filter((site) => site.file === file);
      const drawing = drawRead(sample, own, (site, read) => barcodesAt(site, located, [read])[0]);
      return { how: describeSites(own), drawing };
    }),
    offsetCounts: offsetCounts(mainHits.flatMap(({ hits }) => hits)).map((count) => (count * rates.reads) / reads),
    sampled,
    commonestUnassigned: barcoded?.commonestUnassigned ?? [],
    isDetected: settings.offsets !== undefined || share >= DETECTABLE_SHARE,
    problem: findProblem(library, rates, {
      site: weakest,
      located: located[weakest.file],
      picked: pickedFor(weakest),
      share,
    }),
    warnings,
  };
}
