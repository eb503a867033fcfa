import fc from "fast-check";
import { expect, test } from "vitest";
import { GuideIndex, packGuides, reverseGuides } from "../../shared/analyses/screen/matching/guide-index.ts";
import { AMBIGUOUS, distanceOf, guideOf, UNMATCHED } from "../../shared/analyses/screen/matching/outcome.ts";
import { Random } from "../../shared/base/random.ts";
import { bruteForceMatch } from "./reference.ts";

const UNKNOWN_FLANKS = ["NNNNNNNN", "NNNNNNNN"];

function match(packed, reads, layout, maxEdits) {
  const bytes = Buffer.from(reads.map((read) => `>r\n${read}\n`).join(""));
  const block = { bytes, format: "fasta", uri: "reads", compression: "none", offset: 0, blockOrigin: 0, share: 1 };
  return Array.from(new GuideIndex(packed).match(block, layout, maxEdits), (outcome) =>
    outcome === UNMATCHED
      ? "unmatched"
      : { guide: guideOf(outcome) === AMBIGUOUS ? "ambiguous" : guideOf(outcome), distance: distanceOf(outcome) },
  );
}

function mutate(sequence, edits, random, alphabet) {
  let result = sequence;
  for (let i = 0; i < edits; i++) {
    const at = random.below(result.length + 1);
    const kind = random.below(3);
    result =
      result.slice(0, at) + (kind === 0 ? "" : random.sequence(1, alphabet)) + result.slice(kind === 1 ? at : at + 1);
  }
  return result;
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
  maxEdits: fc.constantFrom(0, 1, 2, 3, 3, 3),
});

test("the matcher agrees with brute force", () => {
  const seen = new Set();
  fc.assert(
    fc.property(scenario, ({ seed, lengths, alphabet, offsets, flanks, maxEdits }) => {
      const random = new Random(seed);
      const layout = { offsets: offsets.toSorted((a, b) => a - b), flanks };
      const guides = library(random, 1 + random.below(14), lengths, alphabet);
      const reads = readsFor(random, guides, layout, 50);
      const expected = reads.map((read) => bruteForceMatch(guides, read, layout, maxEdits));
      expect(match(packGuides(guides), reads, layout, maxEdits)).toEqual(expected);
      for (const outcome of expected) seen.add(`${outcome.distance} ${outcome.guide === "ambiguous"}`);
    }),
    { numRuns: Number(process.env.FANSEQ_RUNS ?? 250) },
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
  expect(match(packGuides(guides), reads, layout, 3)).toEqual(
    reads.map((read) => bruteForceMatch(guides, read, layout, 3)),
  );
});

test("no pattern of three edits hides a guide", () => {
  const guide = "ACGTCAGTGCATGACTAGCT";
  const editsOf = (sequence) =>
    [...sequence].flatMap((_, at) =>
      ["N", "", `N${sequence[at]}`].map((edit) => sequence.slice(0, at) + edit + sequence.slice(at + 1)),
    );
  const reads = [...new Set(editsOf(guide).flatMap(editsOf).flatMap(editsOf))].map((damaged) => `NN${damaged}NNNN`);
  const outcomes = match(packGuides([guide]), reads, { offsets: [2], flanks: UNKNOWN_FLANKS }, 3);
  expect(reads.length).toBeGreaterThan(10_000);
  expect(reads.filter((_, i) => outcomes[i] === "unmatched")).toEqual([]);
});

test("packed guides reverse as their sequences do", () => {
  const guides = library(new Random(3), 200, [4, 32], "ACGT");
  const backwards = guides.map((guide) => [...guide].reverse().join(""));
  const complemented = backwards.map((guide) => guide.replace(/./g, (base) => "TGCA"["ACGT".indexOf(base)]));
  expect(reverseGuides(packGuides(guides))).toEqual(packGuides(complemented));
});
