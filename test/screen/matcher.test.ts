import fc from "fast-check";
import { expect, test } from "vitest";
import { Matcher } from "../../shared/analyses/screen/matching/matcher.ts";
import { AMBIGUOUS, distanceOf, guideOf, UNMATCHED } from "../../shared/analyses/screen/matching/outcome.ts";
import { packGuides, reverseGuides } from "../../shared/analyses/screen/matching/packed-guides.ts";
import { Random } from "../../shared/base/random.ts";
import { bruteForceMatch } from "./reference.ts";
import { mutate, reverseComplement } from "./simulated-reads.ts";

const UNKNOWN_FLANKS = ["NNNNNNNN", "NNNNNNNN"];

function match(packed, reads, places, maxEdits) {
  const bytes = Buffer.from(reads.map((read) => `>r\n${read}\n`).join(""));
  const block = { bytes, format: "fasta", uri: "reads", compression: "none", offset: 0, blockOrigin: 0, share: 1 };
  const search = {
    guides: packed,
    places: places.map((place) => ({ strand: "forward", unread: 0, ...place })),
    maxEdits,
  };
  return Array.from(new Matcher().match(block, [search]).columns[0], (outcome) =>
    outcome === UNMATCHED
      ? "unmatched"
      : { guide: guideOf(outcome) === AMBIGUOUS ? "ambiguous" : guideOf(outcome), distance: distanceOf(outcome) },
  );
}

/** Guides with close relatives (edited, shifted, cut short), so that ties are common. */
function library(random, count, [least, most], alphabet) {
  const guides = new Set<string>();
  for (let i = 0; i < count; i++) {
    const length = least + random.below(most - least + 1);
    const relative = [...guides][random.below(2 * guides.size)];
    const source = relative ? mutate(relative.slice(random.below(2)), random.below(3), random, alphabet) : "";
    guides.add((source + random.sequence(length, alphabet)).slice(0, length));
  }
  return [...guides];
}

function readsFor(random, guides, { offsets, flanks }, count) {
  return Array.from({ length: count }, () => {
    const offset = Math.max(0, offsets[random.below(offsets.length)] + [0, 0, 0, 0, 1, -1][random.below(6)]);
    const before = (random.sequence(offset) + flanks[0]).slice(flanks[0].length);
    const read =
      before +
      mutate(guides[random.below(guides.length)], random.below(5), random, "ACGTN") +
      flanks[1] +
      random.sequence(5);
    const cut = random.below(4) === 0 ? read.slice(0, Math.max(0, read.length - 10 - random.below(10))) : read;
    return random.below(10) === 0 ? cut.toLowerCase().replaceAll("t", "u") : cut;
  });
}

const scenario = fc.record({
  seed: fc.nat(),
  lengths: fc.constantFrom(
    [20, 20],
    [20, 20],
    [18, 20],
    [19, 19],
    [17, 24],
    [14, 22],
    [28, 32],
    [4, 32],
    [4, 9],
    [10, 15],
  ),
  alphabet: fc.constantFrom("ACGT", "ACGT", "AAAC"),
  offsets: fc.oneof(
    fc.constant([0, 1, 2, 3, 4, 5]),
    fc.uniqueArray(fc.nat(9), { minLength: 1, maxLength: 4 }),
    fc.uniqueArray(fc.nat(90), { minLength: 1, maxLength: 6 }),
  ),
  flanks: fc.constantFrom(UNKNOWN_FLANKS, ["NNNCACCG", "GTTTTAGA"]),
  bothStrands: fc.constantFrom(false, false, false, true),
  maxEdits: fc.constantFrom(0, 1, 2, 3, 3, 3),
});

test("the matcher agrees with brute force", () => {
  const seen = new Set();
  fc.assert(
    fc.property(scenario, ({ seed, lengths, alphabet, offsets, flanks, bothStrands, maxEdits }) => {
      const random = new Random(seed);
      const layout = { offsets: offsets.toSorted((a, b) => a - b), flanks };
      const guides = library(random, 1 + random.below(14), lengths, alphabet);
      const reverse = {
        strand: "reverse",
        unread: Number(lengths[0] > 8),
        offsets: [3, 4],
        flanks: ["TCTAAAAC", "GGTGNNNN"],
      };
      const places = bothStrands ? [layout, reverse] : [layout];
      const reads = places.flatMap((place) => {
        const written =
          place === reverse ? guides.map((guide) => reverseComplement(guide.slice(reverse.unread))) : guides;
        return readsFor(random, written, place, 40 / places.length);
      });
      const expected = reads.map((read) => bruteForceMatch(guides, read, places, maxEdits));
      expect(match(packGuides(guides), reads, places, maxEdits)).toEqual(expected);
      for (const outcome of expected) seen.add(`${outcome.distance} ${outcome.guide === "ambiguous"}`);
    }),
    { numRuns: Number(process.env.FANSEQ_RUNS ?? 200) },
  );
  expect(seen.size, "every distance, settled and ambiguous, and unmatched").toBe(9);
});

test("it agrees when hundreds of guides share each anchor", () => {
  const random = new Random(7);
  const guides = [
    ...new Set(Array.from({ length: 400 }, () => ["ACGTA", random.sequence(5), "TTGCA", random.sequence(5)].join(""))),
  ];
  const layout = { offsets: [1, 2], flanks: UNKNOWN_FLANKS };
  const reads = readsFor(random, guides, layout, 120);
  expect(match(packGuides(guides), reads, [layout], 3)).toEqual(
    reads.map((read) => bruteForceMatch(guides, read, [layout], 3)),
  );
});

// The first and the last offset that one window of the kernel can hold.
test.each([0, 8])("no pattern of three edits hides a guide at offset %i", (offset) => {
  const guide = "ACGTCAGTGCATGACTAGCT";
  const editsOf = (sequence) =>
    [...sequence].flatMap((_, at) =>
      ["N", "", `N${sequence[at]}`].map((edit) => sequence.slice(0, at) + edit + sequence.slice(at + 1)),
    );
  const reads = [...new Set(editsOf(guide).flatMap(editsOf).flatMap(editsOf))].map(
    (damaged) => `${"N".repeat(offset)}${damaged}NNNN`,
  );
  const outcomes = match(packGuides([guide]), reads, [{ offsets: [0, 8], flanks: UNKNOWN_FLANKS }], 3);
  expect(reads.length).toBeGreaterThan(10_000);
  expect(reads.filter((_, i) => outcomes[i] === "unmatched")).toEqual([]);
});

test("packed guides reverse as their sequences do", () => {
  const guides = library(new Random(3), 200, [4, 32], "ACGT");
  expect(reverseGuides(packGuides(guides))).toEqual(packGuides(guides.map(reverseComplement)));
});

test("guides that the vector's first bases extend into others are told apart as brute force does", () => {
  const random = new Random(11);
  const place = { offsets: [4, 5], flanks: ["NNNNACCG", "GTTTTAGA"] };
  const guides = Array.from({ length: 6 }, () => random.sequence(17)).flatMap((stem) =>
    ["", "G", "GT", "GTT", "GA", "C"].filter(() => random.below(3) > 0).map((tail) => stem + tail),
  );
  const reads = guides.flatMap((guide) =>
    Array.from({ length: 12 }, (_, bases) => `ACCG${guide}${"GTTTTAGAGCT".slice(0, bases)}`),
  );
  const outcomes = match(packGuides(guides), reads, [place], 1);
  expect(outcomes).toEqual(reads.map((read) => bruteForceMatch(guides, read, [place], 1)));
  expect(outcomes.filter((_, i) => i % 12 === 11).map(({ guide }) => guide)).toEqual([...guides.keys()]);
  expect(outcomes.map(({ guide }) => guide)).toContain("ambiguous");
});

test("anchors find a guide at any place, with any three edits in one of them and the other lost", () => {
  const random = new Random(12);
  const guides = Array.from({ length: 30 }, (_, i) => random.sequence(19 + (i % 3)));
  const anchors = ["AAAGGACGAAACACCG", "GTTTTAGAGCTAGAAA"];
  const reads = Array.from({ length: 600 }, (_, i) => {
    const [before, after] = anchors.map((anchor, side) => (side === i % 2 ? mutate(anchor, i % 4, random) : ""));
    return random.sequence(i % 5 ? random.below(1500) : 0) + before + guides[i % 30] + after + random.sequence(i % 3);
  });
  const outcomes = match(
    packGuides(guides),
    [...reads, guides[0]],
    [{ offsets: [], flanks: UNKNOWN_FLANKS, anchors }],
    3,
  );
  expect(outcomes.map(({ guide }) => guide)).toEqual([...reads.map((_, i) => i % 30), undefined]);
});
