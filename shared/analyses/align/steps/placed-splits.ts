// Finds references among the splits.
import { countBelow } from "../../../stats/order.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import { CATALOGUE_PAGE_RECORDS } from "../input/catalogue.ts";
import type { PlacedSplit } from "./step-values.ts";
import { CATALOGUES } from "./stored-values.ts";

/** One page of a split's catalogue: the references from `first` up to `end`. */
export interface PagePlace {
  split: PlacedSplit;
  page: number;
  first: number;
  end: number;
}

/** The splits that hold any of a reference. */
export function splitsOf(splits: PlacedSplit[], reference: number): PlacedSplit[] {
  const ends = splits.map(({ firstReference, places }) => firstReference + places - 1);
  return splits.slice(countBelow(ends, reference)).filter(({ firstReference }) => firstReference <= reference);
}

/** The pages of the references that begin in a split. */
export function pagesOf(split: PlacedSplit): PagePlace[] {
  const end = split.firstReference + split.places;
  const pages: PagePlace[] = [];
  for (let first = split.firstReference + (split.continued ? 1 : 0); first < end; first += CATALOGUE_PAGE_RECORDS)
    pages.push({ split, page: pages.length, first, end: Math.min(end, first + CATALOGUE_PAGE_RECORDS) });
  return pages;
}

export async function loadPage(
  partials: PartialStore,
  { split, page, first, end }: PagePlace,
): Promise<{ first: number; titles: string[]; lengths: Float64Array }> {
  const { titles, lengths } = await CATALOGUES.get(partials, [split.key, page]);
  const endsSplit = end === split.firstReference + split.places;
  return { first, titles: titles.split("\n"), lengths: endsSplit ? lengths.with(-1, split.lastLength) : lengths };
}
