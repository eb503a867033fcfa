// Gives each sequenced fragment its construct and its barcode, from its reads in all the files of a lane.
import { MIB } from "../../../base/units.ts";
import type { Block } from "../../../formats/sequences/blocks.ts";
import { perResident } from "../../../threads/thread-messages.ts";
import { type Constructs, ConstructTable } from "./constructs.ts";
import { type BarcodeLayout, filesUsed, type Layout, type Site } from "./layout.ts";
import { Matcher, type Search } from "./matcher.ts";
import { combineMates } from "./outcome.ts";

/** A block passes once over the whole rescue index, so it should be large, and still fit the cache. */
export const MATCHED_BLOCK_BYTES = 2 * MIB;

export interface Fragments {
  /** An outcome for each fragment, by construct. */
  outcomes: Int32Array;
  /** And one by barcode, if the lane has barcodes. */
  barcodes?: Int32Array;
  /** For each block. */
  badRecords: number[];
}

export const matcherOf = perResident((_: Constructs) => new Matcher());

const tablesOf = perResident((_: Constructs) => new Map<string, ConstructTable>());

export function tableOf(constructs: Constructs, shown: number[]): ConstructTable {
  const tables = tablesOf(constructs);
  if (!tables.has(shown.join())) tables.set(shown.join(), new ConstructTable(constructs, shown));
  return tables.get(shown.join()) as ConstructTable;
}

export function barcodeSearch({ sheet, mismatches }: BarcodeLayout, site: Site): Search {
  return { ...site, guides: sheet.parts[site.part], maxEdits: mismatches, areBarcodes: true };
}

function combine(first: Int32Array, second: Int32Array): Int32Array {
  for (let read = 0; read < first.length; read++) first[read] = combineMates(first[read], second[read]);
  return first;
}

/** Each fragment's outcome by construct, from the outcomes at each site. Each part is settled by itself. */
export function assemble(constructs: Constructs, sites: Site[], outcomesAt: (site: Site) => Int32Array): Int32Array {
  const shown = constructs.parts.flatMap((_, part) => (sites.some((site) => site.part === part) ? part : []));
  const byPart = shown.map((part) =>
    sites
      .filter((site) => site.part === part)
      .map(outcomesAt)
      .reduce(combine),
  );
  return constructs.parts.length === 1 ? byPart[0] : tableOf(constructs, shown).assemble(byPart);
}

/** `blocks` hold the same fragments, one block for each file that the layout uses. */
export function matchFragments(library: Constructs, blocks: Block[], layout: Layout): Fragments {
  const { guides, barcodes, maxEdits } = layout;
  const searches = [
    ...guides.map((site) => ({ site, search: { ...site, guides: library.parts[site.part], maxEdits } })),
    ...(barcodes?.sites.map((site) => ({ site, search: barcodeSearch(barcodes, site) })) ?? []),
  ];
  const found = new Map<Site, Int32Array>();
  const badRecords = filesUsed(layout).map((file, i) => {
    const own = searches.filter(({ site }) => site.file === file);
    const { columns, badRecords } = matcherOf(library).match(
      blocks[i],
      own.map(({ search }) => search),
    );
    for (const [j, { site }] of own.entries()) found.set(site, columns[j]);
    return badRecords;
  });
  const outcomesAt = (site: Site): Int32Array => found.get(site) as Int32Array;
  return {
    outcomes: assemble(library, guides, outcomesAt),
    barcodes: barcodes && assemble(barcodes.sheet, barcodes.sites, outcomesAt),
    badRecords,
  };
}
