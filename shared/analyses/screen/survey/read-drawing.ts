// One read of each file as it was understood, for the report, and the same in words.
import type { Place } from "../matching/layout.ts";
import { type ReadSample, readLength, readText } from "./first-reads.ts";
import type { Hit } from "./hits.ts";
import { consensus, offsetCounts, type SeenSite, thinned } from "./places.ts";
import { formatOffsets, type Segment } from "./sample-record.ts";

/** A site with what the user calls it, such as "guide 2". */
export interface NamedSite extends SeenSite {
  kind: "guide" | "barcode";
  name: string;
}

/** A place with its hits by read. */
interface Mark {
  site: NamedSite;
  place: Place;
  hits: Map<number, Hit>;
}

const DRAWN_READS = 500;
/** Of a long read, only so many bases on either side are drawn. */
const MARGIN = 60;
/** Reads agree on fewer bases than this by chance. */
const VECTOR_RUN = /[ACGT]{4,}/g;

function describePlace({ strand, unread, offsets, anchors }: Place): string {
  const where = anchors ? "found by its flanks" : `at offset${offsets.length > 1 ? "s" : ""} ${formatOffsets(offsets)}`;
  const lacking = unread > 0 ? `, without its first ${unread > 1 ? `${unread} bases` : "base"}` : "";
  return `${strand === "reverse" ? "reversed " : ""}${where}${lacking}`;
}

/** "guide 1 at offsets 0-5; barcode in the title". */
export function describeSites(sites: NamedSite[]): string {
  const descriptions = sites.map(({ name, places, titleRun }) => {
    if (places.length > 1 && places[0].anchors)
      return `${name} on either strand, ${describePlace({ ...places[0], strand: "forward" })}`;
    if (titleRun === undefined) return `${name} ${places.map(describePlace).join(", or ")}`;
    return `${name} ${places[0].strand === "reverse" ? "reversed " : ""}in the title`;
  });
  return descriptions.join("; ") || "holds nothing that is needed, and is not read further";
}

/** A read that has as many of the marks as any, at their commonest offsets. */
function typicalRead(marks: Mark[]): number {
  const scores = new Map<number, number>();
  for (const { hits } of marks) {
    const counts = offsetCounts([...hits.values()]);
    for (const { read, offset } of hits.values())
      scores.set(read, (scores.get(read) ?? 0) + marks.length + counts[offset] / hits.size);
  }
  return [...scores].reduce((best, next) => (next[1] > best[1] ? next : best), [0, 0])[0];
}

/** The bases from `start` to `end` of a read, with the vector among them. `at` finds `start` in each of the `others`. */
function between(
  sample: ReadSample,
  { read, offset: start, end }: Omit<Hit, "guide">,
  others: Hit[],
  at: (hit: Hit) => number,
): Segment[] {
  const own = readText(sample, read, start, end);
  const agreed = Array.from(own, (_, i) => consensus(sample, others, (hit) => at(hit) + i)).join("");
  const segments: Segment[] = [];
  let drawn = 0;
  const draw = (kind: Segment["kind"], bases: string): void => {
    if (bases) segments.push({ kind, name: kind === "vector" ? kind : "", bases, start: start + drawn + 1 });
    drawn += bases.length;
  };
  for (const { 0: vector, index } of agreed.matchAll(VECTOR_RUN)) {
    draw("other", own.slice(drawn, index));
    draw("vector", vector);
  }
  draw("other", own.slice(drawn));
  return segments;
}

/** `sites` are those of this file. `titleText` gives a site's run of bases in a read's title. */
export function drawRead(
  sample: ReadSample,
  sites: NamedSite[],
  titleText: (site: NamedSite, read: number) => string,
): Segment[] {
  const marks = sites
    .filter(({ titleRun }) => titleRun === undefined)
    .flatMap((site) =>
      site.places.map((place, i) => ({ site, place, hits: new Map(site.hits[i].map((hit) => [hit.read, hit])) })),
    );
  const read = typicalRead(marks);
  const segments = sites
    .filter(({ titleRun }) => titleRun !== undefined)
    .map(
      (site): Segment => ({
        kind: site.kind,
        name: `${site.name}, in the title`,
        bases: titleText(site, site.hits[0][0].read),
      }),
    );
  const drawn = marks
    .flatMap((mark) => (mark.hits.has(read) ? { ...mark, hit: mark.hits.get(read) as Hit } : []))
    .sort((a, b) => a.hit.offset - b.hit.offset);
  if (drawn.length === 0)
    return [...segments, { kind: "other", name: "", bases: readText(sample, read, 0, 2 * MARGIN), start: 1 }];

  for (const [i, { site, place, hits, hit }] of drawn.entries()) {
    const others = thinned([...hits.values()], DRAWN_READS);
    const lead = Math.min(hit.offset, MARGIN);
    if (i === 0)
      segments.push(
        ...between(sample, { read, offset: hit.offset - lead, end: hit.offset }, others, ({ offset }) => offset - lead),
      );
    const name = `${site.name}${place.strand === "reverse" ? ", reversed" : ""}`;
    segments.push({ kind: site.kind, name, bases: readText(sample, read, hit.offset, hit.end), start: hit.offset + 1 });
    const next = drawn[i + 1]?.hit.offset ?? Math.min(readLength(sample, read), hit.end + MARGIN);
    segments.push(...between(sample, { read, offset: hit.end, end: next }, others, ({ end }) => end));
  }
  return segments;
}
