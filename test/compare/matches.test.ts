import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { compareInProcess } from "./in-process.ts";
import { check, compare, cuts, holds, rules, seeds } from "./properties.ts";
import { bruteForce, relatedRecords, reverseComplement } from "./reference.ts";

const AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY";

test("agrees with brute force for any block size, strand, length and number of mismatches", () =>
  holds(80, [seeds, rules, cuts], (seed, rules, cuts) => check(relatedRecords(seed, 110), rules, cuts)));

test("joins matches across blocks of a few letters", () =>
  holds(35, [seeds, rules, fc.integer({ min: 1, max: 5 })], (seed, rules, splitSize) =>
    check(relatedRecords(seed, 18), { ...rules, minLength: 1 + (rules.minLength % 14) }, { splitSize }),
  ));

test("misses no match with any sampling of seeds, and takes up an interrupted search where it stopped", () => {
  const steps = fc.constantFrom([1, 1], [2, 1], [1, 3], [2, 3], [5, 2], [4, 7], [9, 8]);
  return holds(
    150,
    [seeds, rules, cuts, steps, fc.constantFrom(3, 50, 10_000)],
    (seed, rules, cuts, [xStep, yStep], mostRows) => {
      const anchor = Math.floor(rules.minLength / (rules.maxMismatches + 1));
      const length = Math.min(32, anchor - xStep * yStep + 1);
      const shareBits = Math.max(0, Math.min(length, seed % 4));
      const seeding = length >= 1 ? { length, xStep, yStep, shareBits } : undefined;
      const alter = (request) => ({
        ...request,
        method: seeding ? { kind: "steps", seeding, shares: [0, 2 ** shareBits] } : { kind: "diagonals" },
        mostRows: anchor < 4 ? 20 * mostRows : mostRows,
      });
      const [alphabet, letters] = seed % 5 === 0 ? ["protein", AMINO_ACIDS] : ["dna", "ACGT"];
      return check(relatedRecords(seed, anchor < 4 ? 50 : 200, letters), { ...rules, alphabet }, cuts, {
        alter,
        minimizers: null,
      });
    },
  );
});

test("finds the same matches when threads divide the index or the scanned side", async () => {
  const records = relatedRecords(3, 2500);
  for (const [minLength, maxMismatches] of [
    [20, 0],
    [24, 3],
    [60, 1],
  ]) {
    const calls = new Set();
    const expected = bruteForce(records.a, records.b, { minLength, maxMismatches });
    const padding = [["padding", "N".repeat(1_500_000)]];
    for (const a of [records.a, [...records.a, ...padding]]) {
      if (maxMismatches > 1 && a !== records.a) continue;
      const alter = (request) => calls.add(`${request.method.shares} ${request.regions[0].y.start}`) && request;
      const { rows } = await compare(
        a,
        [...records.b, ...padding],
        { minLength, maxMismatches, threads: 3 },
        { alter },
      );
      expect(rows).toEqual(expected);
    }
    expect(calls.size).toBeGreaterThan(1);
  }
});

test("compares proteins letter by letter, on one strand", () =>
  holds(60, [seeds, rules, cuts], (seed, rules, cuts) =>
    check(relatedRecords(seed, 150, AMINO_ACIDS), { ...rules, alphabet: "protein" }, cuts),
  ));

test("compares each pair only with itself", () =>
  holds(50, [seeds, rules, cuts], async (seed, rules, cuts) => {
    const pairs = Array.from({ length: 1 + (seed % 7) }, (_, i) => relatedRecords(seed + i, 4 + ((seed >> i) % 50)));
    const [a, b] = ["a", "b"].map((side) =>
      pairs.map((pair, i) => [`pair${i + 1}_${side}`, pair[side].map(([, letters]) => letters).join("")]),
    );
    const text = a.map(([, letters], i) => `${letters}\t${b[i][1]}\n`).join("");
    const { rows } = await compareInProcess({ text }, { pairs: "text", ...rules, ...cuts });
    expect(rows.join("\n")).toBe(bruteForce(a, b, rules, true).join("\n"));
    return rows.length;
  }));

test("follows a match with mismatches through many blocks, on either strand", async () => {
  const letters = new Random(1).sequence(1200);
  const changed = letters.replace(/./g, (base, at) => (at % 150 === 50 ? "N" : base));
  const b = [
    ["same", changed],
    ["flipped", reverseComplement(changed)],
  ];
  expect(await check({ a: [["a", letters]], b }, { minLength: 40, maxMismatches: 3 }, { splitSize: 50 })).toBe(12);
});

test("holds to a least length that is longer than a block's halo", async () => {
  const letters = new Random(1).sequence(20_000);
  const changed = letters.replace(/./g, (base, at) => (at === 4999 || at === 10_000 ? "N" : base));
  for (const splitSize of [undefined, 3000]) {
    const { rows } = await compare([["a", letters]], [["b", changed]], { minLength: 5000, splitSize });
    expect(rows).toEqual([
      "a\t5001\t10000\tb\t5001\t10000\t+\t5000\t0",
      "a\t10002\t20000\tb\t10002\t20000\t+\t9999\t0",
    ]);
  }
});

test("measures long tandem repeats exactly", async () => {
  const random = new Random(2);
  const units = ["A", "CA", random.sequence(171)];
  const repeats = () =>
    units.map((unit) => unit.repeat((2200 + random.below(900)) / unit.length) + random.sequence(3)).join("");
  const records = { a: [["a", repeats()]], b: [["b", `${repeats()}${"A".repeat(2300)}`]] };
  for (const maxMismatches of [0, 1]) await check(records, { minLength: 1500, maxMismatches, strand: "forward" });
});

test("draws the same longest matches, however the results are divided", async () => {
  const random = new Random(5);
  const [a, b] = ["a", "b"].map((name) => [[name, random.sequence(900)]]);
  const whole = await compare(a, b, { minLength: 2 });
  const divided = await compare(a, b, { minLength: 2, splitSize: 100_000 });
  expect(divided.tasksOf.reduce.length).toBeGreaterThan(5);
  expect(divided.page.dots).toBe(whole.page.dots);
  const descending = (lengths) => lengths.map(Number).sort((one, other) => other - one);
  const drawn = descending(whole.page.dots.split(",").filter((_, field) => field % 4 === 2));
  expect(whole.rows.length).toBeGreaterThan(50_000);
  expect(drawn).toEqual(descending(whole.rows.map((row) => row.split("\t")[7])).slice(0, 50_000));
});

test("gives the share of each sequence that its matches cover", () =>
  holds(25, [seeds, rules, cuts], async (seed, rules, cuts) => {
    const { a, b } = relatedRecords(seed, 100);
    const { rows, page } = await compare(a, b, { ...rules, ...cuts });
    for (const [side, column] of [
      ["a", 0],
      ["b", 3],
    ]) {
      const covered = Object.fromEntries({ a, b }[side].map(([name]) => [name, new Set()]));
      for (const [name, start, end] of rows.map((row) => row.split("\t").slice(column))) {
        for (let at = Number(start); at <= Number(end); at++) covered[name].add(at);
      }
      expect(page.axes[side].shown.map((record) => record.covered)).toEqual(
        Object.values(covered).map(({ size }) => size),
      );
    }
    return rows.length;
  }));
