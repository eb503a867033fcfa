import fc from "fast-check";
import { expect, test } from "vitest";
import * as work from "../../shared/analyses/compare/work.ts";
import { Random } from "../../shared/base/random.ts";
import { check, compare, holds, rules, seeds } from "./properties.ts";
import { relatedRecords, reverseComplement } from "./reference.ts";

const cuts = fc.record({ splitSize: fc.constantFrom(undefined, 61, 150), threads: fc.integer({ min: 1, max: 3 }) });
/** With no hits allowed every minimizer is frequent, and with a million none is. */
const frequencies = fc.constantFrom(0, 0.5, 1, 2, 1e6);

/** Settings that suit an anchor, down to seeds of one letter. */
function minimizersFor(anchor, seed, hitsPerSeed) {
  const seedLength = 1 + 2 * (seed % Math.ceil(Math.min(anchor, 31) / 2));
  return { seedLength, tests: Math.min(seedLength >> 1, (seed >> 8) % 5), hitsPerSeed };
}

const mutate = (random, letters, rate) =>
  letters.replace(/./g, (base) => (random.uniform() < rate ? random.sequence(1, "ACGT".replace(base, "")) : base));

test("minimizers miss no match and repeat none, whichever of them count as frequent", () =>
  holds(
    200,
    [seeds, rules, cuts, frequencies, fc.constantFrom(3, 10_000)],
    (seed, rules, cuts, hitsPerSeed, mostRows) => {
      const minLength = Math.max(rules.minLength, 4 * (rules.maxMismatches + 1));
      const minimizers = minimizersFor(Math.floor(minLength / (rules.maxMismatches + 1)), seed, hitsPerSeed);
      const alter = (request) => ({ ...request, mostRows: minLength < 20 ? 50 * mostRows : mostRows });
      return check(relatedRecords(seed, 260), { ...rules, minLength }, cuts, { minimizers, alter });
    },
  ));

/** Scattered copies of an element, tandem arrays, palindromes and runs of N, in records of every size. */
function repetitiveGenomes(seed, size) {
  const random = new Random(seed);
  const [element, unit] = [random.sequence(300), random.sequence(1 + random.below(170))];
  const pieces = [
    () => random.sequence(random.below(4000)),
    () => mutate(random, element, 0.01),
    () => reverseComplement(mutate(random, element, 0.03)),
    () => mutate(random, unit.repeat(600 / unit.length), 0.002),
    () => random.sequence(1, "AN").repeat(random.below(300)),
    () => "AT".repeat(random.below(100)),
  ];
  let letters = "";
  while (letters.length < size) letters += pieces[random.below(pieces.length)]();
  const records = (prefix, text) => {
    const bounds = [0, ...Array.from({ length: random.below(30) }, () => random.below(size)).sort((a, b) => a - b)];
    return bounds.map((start, i) => [`${prefix}${i}`, text.slice(start, bounds[i + 1])]);
  };
  const inverted = letters.slice(0, size / 2) + reverseComplement(letters.slice(size / 2));
  return { a: records("a", letters), b: records("b", mutate(random, inverted, 0.004)) };
}

test.for([
  [100, 0, undefined],
  [40, 0, 20_000],
  [150, 2, 33_333],
  [700, 0, undefined],
])(
  "finds what the search of every block finds in repeats, at length %i with %i mismatches",
  async ([minLength, maxMismatches, splitSize]) => {
    const { a, b } = repetitiveGenomes(minLength, 70_000);
    const fields = { minLength, maxMismatches, splitSize };
    const expected = await compare(a, b, fields, { minimizers: null });
    // Few seeds at a time, so that chunks are stored in several batches.
    const calls = { takeSeeds: (request) => work.takeSeeds({ ...request, mostSeeds: 500 }) };
    const found = await compare(a, b, fields, { minimizers: { seedLength: 21, hitsPerSeed: 1 }, calls });
    expect(found.tasksOf.rejoin.length).toBeGreaterThan(0);
    expect(expected.rows.length).toBeGreaterThan(10);
    expect(found.rows).toEqual(expected.rows);
  },
);

/** Copies of one word among random letters. Two sets of them have a match for each pair of copies. */
function copies(seed, count, spacing = 30) {
  const [random, word] = [new Random(seed), new Random(0).sequence(120)];
  return [["copies", Array.from({ length: count }, () => word + random.sequence(spacing)).join("")]];
}

const SAMPLED = { minimizers: { seedLength: 31 } };

test("a repeat costs one hit for each match, and not one for each pair of equal seeds", async () => {
  let hits = 0;
  const findHits = (request) => {
    const joined = work.findHits(request);
    hits += joined.hitCount;
    return joined;
  };
  const tandem = [["tandem", "CAG".repeat(20_000)]];
  const { rows } = await compare(tandem, tandem, { minLength: 100 }, { ...SAMPLED, calls: { findHits } });
  expect(rows.length).toBe(2 * Math.floor((60_000 - 100) / 3) + 1);
  expect(hits).toBe(rows.length);
});

test("refuses repeats that pass the limit before it extends any hit", async () => {
  const alter = () => expect.unreachable();
  const run = compare(copies(1, 4000), copies(2, 4000), { minLength: 100 }, { ...SAMPLED, alter });
  await expect(run).rejects.toThrow(/more than 10,000,000 matches.*\n.*--mask-lowercase.*--max-matches/);
});

test("allows exactly as many matches as the limit", async () => {
  const run = (maxMatches) => compare(copies(1, 100), copies(2, 100), { minLength: 100, maxMatches }, SAMPLED);
  expect((await run(10_000)).rows.length).toBe(10_000);
  await expect(run(9999)).rejects.toThrow(/more than 9,999 matches/);
});

test("searches every block, and says so, if the hits are too many to keep", async () => {
  const findHits = (request) => ({
    ...work.findHits({ ...request, mostHits: 5 }),
    hitCount: request.whole ? 2 ** 40 : 0,
  });
  const fields = { minLength: 100, splitSize: 2000 };
  const { rows, warnings } = await compare(copies(1, 40), copies(2, 40), fields, { ...SAMPLED, calls: { findHits } });
  expect(rows.length).toBe(1600);
  expect(warnings).toEqual([expect.stringMatching(/every block is searched on its own/)]);
});

test("chooses minimizers where blocks are many, and loads only the blocks that have hits", async () => {
  const random = new Random(3);
  const letters = random.sequence(400_000);
  const [a, b] = [letters, letters.replace(/(.{999})./g, "$1N")].map((text) => [["chr", text]]);
  const blocks = new Set();
  const alter = (request) => blocks.add(`${request.regions[0].x.start} ${request.regions[0].y.start}`) && request;
  const { rows, tasksOf } = await compare(a, b, { minLength: 100, splitSize: 10_000 }, { alter });
  expect([rows.length, tasksOf.seed.length]).toEqual([400, 80]);
  expect(blocks.size).toBeLessThanOrEqual(3 * 40);
  expect((await compare(a, b, { minLength: 100 })).tasksOf.seed).toEqual([]);
});
