// What the property tests of compare share.
import fc from "fast-check";
import { expect } from "vitest";
import { compareInProcess } from "./in-process.ts";
import { bruteForce, fasta } from "./reference.ts";

/** FANSEQ_RUNS=20 tries twenty times as many cases. */
const RUNS = Number(process.env.FANSEQ_RUNS ?? 1);
export const seeds = fc.noBias(fc.nat());
export const rules = fc.record({
  minLength: fc.oneof(
    fc.integer({ min: 1, max: 12 }),
    fc.integer({ min: 8, max: 40 }),
    fc.integer({ min: 40, max: 130 }),
  ),
  maxMismatches: fc.oneof(fc.constant(0), fc.integer({ min: 0, max: 3 }), fc.integer({ min: 1, max: 7 })),
  strand: fc.constantFrom("both", "both", "forward"),
  alphabet: fc.constant("dna"),
  maskLowercase: fc.constantFrom(false, false, false, true),
});
export const cuts = fc.record({
  splitSize: fc.constantFrom(undefined, 17, 32, 56, 100),
  threads: fc.integer({ min: 1, max: 3 }),
});

export function compare(a, b, fields, options?) {
  return compareInProcess({ a: fasta(a), b: fasta(b) }, { a: "a", b: "b", ...fields }, options);
}

/** Holds a run to brute force, and says how many matches there were. */
export async function check({ a, b }, rules, settings = {}, options?) {
  const { rows } = await compare(a, b, { ...rules, ...settings }, options);
  expect(rows.join("\n")).toBe(bruteForce(a, b, rules).join("\n"));
  return rows.length;
}

export async function holds(numRuns, arbitraries, predicate) {
  let matches = 0;
  const property = fc.asyncProperty(...arbitraries, async (...values) => {
    matches += await predicate(...values);
  });
  await fc.assert(property, { numRuns: RUNS * numRuns, endOnFailure: true });
  expect(matches).toBeGreaterThan(numRuns);
}
