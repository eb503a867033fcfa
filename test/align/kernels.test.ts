import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { mutated } from "../../shared/analyses/align/demo.ts";
import { pack } from "../../shared/analyses/align/input/packed-sequences.ts";
import { BEST_WORDS, LAP_COLUMNS, LaneScorer } from "../../shared/analyses/align/smith-waterman/lanes.ts";
import { fillTile, ROW_MULTIPLE, walkTile } from "../../shared/analyses/align/smith-waterman/tile.ts";
import { fillGrid } from "../../shared/analyses/align/smith-waterman/wavefront.ts";
import { chooseScoring } from "../../shared/analyses/align/substitution/choose-scoring.ts";
import { builtInMatrix } from "../../shared/analyses/align/substitution/matrix.ts";
import { onThisThread, traceAlignment, tracePath } from "../../shared/analyses/align/traceback/traceback.ts";
import { Random } from "../../shared/base/random.ts";
import { dnaScheme, peakOf, proteinScheme, rescore } from "./reference.ts";

const upTo = (max) => fc.integer({ min: 1, max });
const RUNS = Number(process.env.FANSEQ_RUNS ?? 1);

// The scales put scores within 8 bits, within 16, and beyond.
const dna = fc
  .tuple(upTo(6), upTo(6), upTo(4), fc.nat(6), fc.constantFrom(1, 1, 1, 12, 100, 3000))
  .chain(([match, mismatch, extend, more, scale]) =>
    fc.constantFrom("ACGT", "AC", "ACGTacgtNRYu").map((alphabet) => {
      const [gapOpen, gapExtend] = [(extend + more) * scale, extend * scale];
      const flags = { match: match * scale, mismatch: mismatch * scale, gapOpen, gapExtend, strand: "forward" };
      return { flags, alphabet, scheme: dnaScheme(flags), scoring: chooseScoring(flags, "dna") };
    }),
  );
const protein = fc.tuple(fc.constantFrom("BLOSUM62", "PAM30"), upTo(3), fc.nat(12)).map(([matrix, gapExtend, more]) => {
  const flags = { matrix, gapOpen: gapExtend + more, gapExtend };
  const scoring = chooseScoring(flags, "protein", builtInMatrix(matrix));
  return { flags, alphabet: "ACDEFGHIKLMNPQRSTVWYXUb*", scheme: proteinScheme(flags), scoring };
});
const settings = fc.oneof(dna, dna, protein);

/** Noise with damaged copies of the query in it, some of them with a long gap. */
function referenceFor(random, query, alphabet, noise) {
  let letters = random.sequence(random.below(noise), alphabet);
  for (let copies = random.below(3); copies > 0; copies--) {
    const copy = mutated(random, query, random.below(4) / 12, alphabet);
    const cut = random.below(copy.length);
    const gap = random.below(1 + copy.length / 3);
    letters += copy.slice(0, cut) + (random.below(2) ? random.sequence(gap, alphabet) : "");
    letters += copy.slice(cut + random.below(2) * gap) + random.sequence(random.below(noise), alphabet);
  }
  return letters || alphabet[0];
}

function pairFor(seed, alphabet, rows, noise) {
  const random = new Random(seed);
  const query = random.sequence(1 + random.below(rows), alphabet);
  const reference = referenceFor(random, query, alphabet, noise);
  return { query, reference, tile: { query: Buffer.from(query), reference: Buffer.from(reference), corner: 0 } };
}

function firstCells({ score, cells }, most) {
  return { score, cells: cells.slice(0, most) };
}

function expectPlainScores({ scheme, scoring }, query, references, width) {
  const { letters, starts } = pack(references.map((text) => Buffer.from(text)));
  const bests = new LaneScorer(scoring, { letters, starts }, [width]).score([[Buffer.from(query)]]);
  const found = references.map((_, i) => ({
    score: bests[i * BEST_WORDS],
    from: bests[i * BEST_WORDS + 2] - starts[i],
  }));
  const peaks = references.map((reference) => peakOf(scheme, query, reference));
  expect(found.map(({ score }) => score)).toEqual(peaks.map(({ score }) => score));
  const distances = peaks.flatMap(({ score, cells }, i) => (score > 0 ? cells[0].column - found[i].from : []));
  expect(distances.filter((distance) => distance < 0 || distance >= LAP_COLUMNS)).toEqual([]);
}

describe("lanes", () => {
  test("every reference has the plain algorithm's score and first lap, however the lanes cut it", () => {
    const property = fc.property(settings, fc.nat(), fc.constantFrom(1, 2, 4), (setting, seed, width) => {
      const { alphabet, scheme, scoring } = setting;
      const random = new Random(seed);
      const query = random.sequence(1 + random.below(70), alphabet);
      const references = Array.from({ length: 1 + random.below(50) }, () =>
        referenceFor(random, query, alphabet, random.below(12) ? 40 : 2000),
      );
      expectPlainScores({ scheme, scoring }, query, references, width);
    });
    fc.assert(property, { numRuns: 120 * RUNS });
  });

  test("queries that share a tape, or follow each other on one, keep their own scores and strands", () => {
    const property = fc.property(settings, fc.nat(), ({ alphabet, scheme, scoring }, seed) => {
      const random = new Random(seed);
      const strand = () => random.sequence(random.below(random.below(4) ? 12 : 60), alphabet);
      const queries = Array.from({ length: 1 + random.below(24) }, () => [strand(), strand()]);
      const references = Array.from({ length: 1 + random.below(40) }, () =>
        random.below(9) ? referenceFor(random, queries[random.below(queries.length)][1], alphabet, 12) : "",
      );
      const scorer = new LaneScorer(scoring, pack(references.map((text) => Buffer.from(text))), [1, 1]);
      const cut = random.below(queries.length);
      const found = [queries.slice(0, cut), queries.slice(cut)].flatMap((some) => [
        ...scorer.score(some.map((strands) => strands.map((text) => Buffer.from(text)))),
      ]);
      const expected = queries.flatMap((strands) =>
        references.flatMap((reference) => {
          const [forward, reverse] = strands.map((query) => peakOf(scheme, query, reference).score);
          const best = Math.max(forward, reverse);
          return [best, best && Number(forward === best) + 2 * Number(reverse === best)];
        }),
      );
      expect(found.filter((_, word) => word % BEST_WORDS < 2)).toEqual(expected);
    });
    fc.assert(property, { numRuns: 40 * RUNS });
  });

  test.each([
    [1, 1],
    [257, 2],
  ])("scores times %i are exact on both sides of where lanes of %i bytes saturate", (scale, width) => {
    const flags = { match: scale, mismatch: 3 * scale, gapOpen: 5 * scale, gapExtend: 2 * scale, strand: "forward" };
    const random = new Random(scale);
    const query = random.sequence(261);
    const references = Array.from({ length: 96 }, (_, i) => "N".repeat(i % 8) + query.slice(0, 250 + (i >> 3)));
    expectPlainScores({ scheme: dnaScheme(flags), scoring: chooseScoring(flags, "dna") }, query, references, width);
  });

  test("scores on both sides of the cost of a gap are exact, where other lanes have far more", () => {
    const flags = { match: 1, mismatch: 2, gapOpen: 6, gapExtend: 1, strand: "forward" };
    const random = new Random(1);
    const query = random.sequence(15);
    const references = Array.from(
      { length: 400 },
      (_, i) => (i % 9 ? "" : query) + random.sequence(1 + random.below(300)),
    );
    expectPlainScores({ scheme: dnaScheme(flags), scoring: chooseScoring(flags, "dna") }, query, references, 1);
  });

  test("an alignment with the longest gap that pays is found wherever a cut falls", () => {
    const flags = { match: 5, mismatch: 9, gapOpen: 1, gapExtend: 1 };
    const scoring = chooseScoring(flags, "dna");
    const [head, tail] = ["ACCACAACCC", "GGAGAGGGAA"];
    const spread = `${head}${"T".repeat(49)}${tail}`;
    for (let offset = 0; offset < 400; offset++) {
      const letters = Buffer.from(`${"T".repeat(offset)}${spread}`.padEnd(3000, "T"));
      const [best] = new LaneScorer(scoring, pack([letters]), [1]).score([[Buffer.from(head + tail)]]);
      expect(best).toBe(100 - 49);
    }
  });
});

describe("tiles", () => {
  test("any grid gives the plain algorithm's best cells", async () => {
    const property = fc.asyncProperty(settings, fc.nat(), upTo(4), upTo(150), async (setting, seed, height, width) => {
      const { alphabet, scheme, scoring } = setting;
      const { query, reference, tile } = pairFor(seed, alphabet, 300, 100);
      const expected = firstCells(peakOf(scheme, query, reference), 4);
      const sought = { least: 1, most: 4 };
      expect(fillTile(scoring, tile, sought).peak).toEqual(expected);
      expect(await fillGrid(onThisThread(scoring), tile, { height: ROW_MULTIPLE * height, width }, sought)).toEqual(
        expected,
      );
    });
    await fc.assert(property, { numRuns: 250 * RUNS });
  });

  test.each([1, 8, 300])("blocks join up in a pair that needs several, with scores times %i", (scale) => {
    const flags = { match: 5 * scale, mismatch: 4 * scale, gapOpen: 9 * scale, gapExtend: scale, strand: "forward" };
    const random = new Random(scale);
    const query = random.sequence(4200);
    const reference = random.sequence(1500) + mutated(random, query.slice(0, 1900) + query.slice(2300), 0.1);
    const tile = { query: Buffer.from(query), reference: Buffer.from(reference), corner: 0 };
    const { peak } = fillTile(chooseScoring(flags, "dna"), tile, { least: 1, most: 3 });
    expect(peak).toEqual(firstCells(peakOf(dnaScheme(flags), query, reference), 3));
  });
});

describe("traceback", () => {
  test("the CIGAR from every best cell gives the best score", async () => {
    const property = fc.asyncProperty(
      settings,
      fc.nat(),
      fc.constantFrom(20, 200, 700),
      async (setting, seed, rows) => {
        const { alphabet, scheme, scoring } = setting;
        const { query, reference, tile } = pairFor(seed, alphabet, rows, 60);
        const { score, cells } = peakOf(scheme, query, reference);
        for (const end of cells.slice(0, 6)) {
          const found = await traceAlignment(onThisThread(scoring), scoring, tile.query, tile.reference, score, end);
          expect(reference.slice(0, end.column + 1).endsWith(found.letters)).toBe(true);
          const covered = query.slice(end.row + 1 - found.rows, end.row + 1);
          expect(rescore(scheme, covered, found.letters, found.cigar)).toBe(score);
        }
      },
    );
    await fc.assert(property, { numRuns: 300 * RUNS });
  });

  test("tracing through a grid takes the same path as tracing the whole matrix", async () => {
    const property = fc.asyncProperty(settings, fc.nat(), async ({ alphabet, scoring }, seed) => {
      const { tile } = pairFor(seed, alphabet, 900, 200);
      const anchored = { ...tile, corner: 2 ** 28 };
      expect(await tracePath(onThisThread(scoring), anchored, "h")).toEqual(walkTile(scoring, anchored, "h"));
    });
    await fc.assert(property, { numRuns: 60 * RUNS });
  });

  test("a gap in a repeat lies as far left as it can", async () => {
    const scoring = chooseScoring({}, "dna");
    const [query, reference] = ["GATCCGTCAAAAGCTTGCAC", "GATCCGTCAAAAAAGCTTGCAC"].map((text) => Buffer.from(text));
    const end = { row: 19, column: 21, strand: 0 };
    expect((await traceAlignment(onThisThread(scoring), scoring, query, reference, 33, end)).cigar).toBe("8M2D12M");
  });
});
