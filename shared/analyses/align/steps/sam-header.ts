// Lists the references of the SAM header, which every task that writes SAM must name alike.
import { inOrder } from "../../../base/in-order.ts";
import { formatSome } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import { countBelow, indexes } from "../../../stats/order.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import { nameOf } from "../input/catalogue.ts";
import { type HeaderLine, WHOLE_HEADER } from "../output/sam.ts";
import { loadPage, pagesOf } from "./placed-splits.ts";
import type { Scored } from "./step-values.ts";
import { HIT_REFERENCES, REQUESTS_AT_ONCE, SAM_HEADER } from "./stored-values.ts";

async function listedIndexes(partials: PartialStore, { references, batches }: Scored): Promise<Uint32Array> {
  if (references <= WHOLE_HEADER) return indexes(references);
  const listed = new Set<number>();
  for await (const own of inOrder(batches, REQUESTS_AT_ONCE, (_, batch) => HIT_REFERENCES.get(partials, [batch])))
    for (const index of own) listed.add(index);
  return Uint32Array.from(listed).sort();
}

function repeatedNames(lines: HeaderLine[]): string[] {
  const seen = new Set<string>();
  return [...new Set(lines.map(({ name }) => name).filter((name) => seen.has(name) || !seen.add(name)))];
}

/** Protein has no SAM file, but is warned of repeated names all the same. */
export async function storeSamHeader(scored: Scored, { partials, warn }: Context): Promise<void> {
  const listed = await listedIndexes(partials, scored);
  const within = (first: number, end: number): Uint32Array =>
    listed.subarray(countBelow(listed, first), countBelow(listed, end));
  const places = scored.splits.flatMap(pagesOf).filter(({ first, end }) => within(first, end).length > 0);
  const lines: HeaderLine[] = [];
  for await (const { first, titles, lengths } of inOrder(places, REQUESTS_AT_ONCE, (at) => loadPage(partials, at))) {
    for (const index of within(first, first + titles.length))
      lines.push({ index, name: nameOf(titles[index - first], index), length: lengths[index - first] });
  }
  const repeated = repeatedNames(lines);
  if (repeated.length > 0) warn(`Some references share a name: ${formatSome(repeated)}. Each is scored by itself.`);
  if (scored.scoring.molecule === "dna") await SAM_HEADER.put(partials, [], lines);
}
