// Decides whether a lane's reads are told apart by their barcodes, and says what the unassigned ones have instead.

import { InputError } from "../../../base/errors.ts";
import { groupBy } from "../../../base/group-by.ts";
import { formatSome } from "../../../base/units.ts";
import { reverseComplement } from "../../../formats/sequences/dna.ts";
import { packConstructs } from "../matching/constructs.ts";
import { assemble, barcodeSearch } from "../matching/fragments.ts";
import type { BarcodeLayout } from "../matching/layout.ts";
import type { Matcher } from "../matching/matcher.ts";
import { learnBarcodeSites } from "./barcode-places.ts";
import { commonest, type Frequent } from "./diagnosis.ts";
import { type ReadSample, readText, someOf, titleRuns } from "./first-reads.ts";
import type { Hit, Sighting } from "./hits.ts";
import { type SeenSite, withoutHits } from "./places.ts";

export interface BarcodeSettings {
  /** The sheet's for these files, each one sequence or two joined by "+". */
  barcodes: string[];
  mismatches: number;
  /** How many of the files, the last ones, are index reads. */
  indexFiles: number;
}

export interface Demultiplexed {
  layout: BarcodeLayout;
  sites: SeenSite[];
  /** For each fragment of the sample. */
  outcomes: Int32Array;
  commonestUnassigned: Frequent[];
}

/** One sample's files are taken to be its alone if fewer reads than this lack its barcode, and no other stands out. */
const STRAY_SHARE = { all: 0.1, commonest: 0.01 };

/** What these reads have where the site's barcode should be, as a sheet would write it, or "" if they do not show. */
export function barcodesAt(
  { file, titleRun, places, hits }: SeenSite,
  samples: ReadSample[],
  reads: number[],
): string[] {
  const [[{ strand, offsets, flanks }], [[usual]]] = [places, hits];
  const length = usual.end - usual.offset;
  const [before, after] = [flanks[0].split("N").at(-1) as string, flanks[1].split("N")[0]];
  const beside = new RegExp(after.length >= before.length ? `(.{${length}})${after}` : `${before}(.{${length}})`);
  const some = someOf(samples[file], reads);
  const sample = titleRun === undefined ? some : titleRuns(some, titleRun);
  return reads.map((_, read) => {
    const bases =
      offsets.length === 1
        ? readText(sample, read, usual.offset, usual.end)
        : (beside.exec(readText(sample, read))?.[1] ?? "");
    return strand === "forward" ? bases : reverseComplement(Buffer.from(bases)).toString();
  });
}

function describeAbsence(located: ReadSample[], { barcodes, indexFiles }: BarcodeSettings): string {
  const commonestIn = (sample: ReadSample, end?: number): string => {
    const starts = Array.from(sample.starts, (_, read) => readText(sample, read, 0, end)).filter(Boolean);
    return formatSome(
      commonest(starts).map(({ sequence }) => sequence),
      3,
    );
  };
  const inTitles = commonestIn(titleRuns(located[0], 0));
  const seen = [
    ...located
      .slice(located.length - indexFiles)
      .map((sample) => `${sample.block.uri} has mostly ${commonestIn(sample)}`),
    ...(inTitles ? [`The titles end mostly in ${inTitles}`] : []),
    `The reads begin mostly with ${commonestIn(located[0], barcodes[0].split("+")[0].length)}`,
  ];
  return `${located[0].block.uri}: the sheet's barcodes (${formatSome(barcodes, 3)}) are not in the first reads, their titles or their index reads, as written or reversed. ${seen.join(". ")}.`;
}

/** Undefined if the files are one sample's. `sightings` are the guides' in `located`, which are some of the `samples`. */
export function demultiplex(
  matcher: Matcher,
  { samples, located }: Record<"samples" | "located", ReadSample[]>,
  sightings: Sighting[],
  settings: BarcodeSettings,
  warn: (message: string) => void,
): Demultiplexed | undefined {
  const { barcodes, mismatches, indexFiles } = settings;
  const sheet = packConstructs(barcodes[0].split("+").map((_, half) => barcodes.map((both) => both.split("+")[half])));
  const guideHits = located.map((_, file) =>
    groupBy(
      sightings.flatMap((sighting): Hit[] => (sighting.file === file ? sighting.hits : [])),
      ({ read }) => read,
    ),
  );
  const sites = learnBarcodeSites(matcher, sheet, located, indexFiles, (file, read) => guideHits[file].get(read) ?? []);
  if (sites.length === 0) {
    const absence = describeAbsence(located, settings);
    if (barcodes.length > 1)
      throw new InputError(`${absence} Check the barcodes, and name any index files in the columns index1 and index2.`);
    warn(`${absence} All the reads are counted for its sample.`);
    return undefined;
  }

  const layout = { sheet, sites: sites.map(withoutHits), mismatches };
  const outcomes = assemble(
    sheet,
    layout.sites,
    (site) => matcher.match(samples[site.file].block, [barcodeSearch(layout, site)]).columns[0],
  );
  const unassigned = Array.from(outcomes.keys()).filter((read) => outcomes[read] < 0);
  const halves = sites.slice(0, sheet.parts.length).map((site) => barcodesAt(site, samples, unassigned));
  const written = unassigned.flatMap((_, i) =>
    halves.every((half) => half[i]) ? halves.map((half) => half[i]).join("+") : [],
  );
  const commonestUnassigned = commonest(written);
  const isDemultiplexed =
    barcodes.length === 1 &&
    unassigned.length < STRAY_SHARE.all * outcomes.length &&
    (commonestUnassigned[0]?.reads ?? 0) < STRAY_SHARE.commonest * outcomes.length;
  return isDemultiplexed ? undefined : { layout, sites, outcomes, commonestUnassigned };
}
