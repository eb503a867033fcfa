import fc from "fast-check";
import { expect, test } from "vitest";
import { logFisher } from "../../shared/stats/fisher.ts";
import { benjaminiHochberg, orderBy } from "../../shared/stats/ranks.ts";
import { median } from "../../shared/stats/summaries.ts";

function choose(n, k) {
  let ways = 1n;
  for (let i = 0n; i < k; i++) ways = (ways * (n - i)) / (i + 1n);
  return ways;
}

function logOf(big) {
  const digits = big.toString();
  return Math.log(Number(`0.${digits.slice(0, 17)}`)) + digits.length * Math.LN10;
}

/** In whole numbers, with no rounding until the end. */
function exactLogFisher(...table) {
  const [a, totalA, b, totalB] = table.map(BigInt);
  const ways = (x) => choose(totalA, x) * choose(totalB, a + b - x);
  const observed = ways(a);
  let sum = 0n;
  for (let x = 0n; x <= a + b; x++) if (ways(x) * 10_000_000n <= observed * 10_000_001n) sum += ways(x);
  return logOf(sum) - logOf(choose(totalA + totalB, a + b));
}

test.each([
  ["small", fc.nat(40)],
  ["billions", fc.integer({ min: 1e9, max: 9e9 })],
])("Fisher's test equals exact arithmetic when totals are %s", (_, others) => {
  fc.assert(
    fc.property(fc.nat(70), others, fc.nat(70), others, fc.boolean(), (a, restA, b, restB, equalTotals) => {
      const table = [a, a + restA, b, equalTotals ? Math.max(b, a + restA) : b + restB];
      expect(logFisher(...table)).toBeCloseTo(exactLogFisher(...table), 10);
    }),
    { numRuns: 150 },
  );
});

test("Fisher's test keeps its precision far below the smallest double", () => {
  expect(logFisher(0, 4e9, 700, 1e9) / exactLogFisher(0, 4e9, 700, 1e9)).toBeCloseTo(1, 12);
});

test("with millions of reads in a gene, Fisher's test meets the normal approximation", () => {
  // 1.96 standard deviations of the hypergeometric distribution, less a half for continuity.
  const shift = Math.round(1.959964 * Math.sqrt(2e7 * 0.25 * (1 - 2e7 / 1e10)) + 0.5);
  expect(Math.exp(logFisher(1e7 + shift, 5e9, 1e7 - shift, 5e9))).toBeCloseTo(0.05, 4);
});

const numbers = fc.array(
  fc.oneof(
    fc.double({ noNaN: true }),
    fc.integer({ min: -3, max: 3 }),
    fc.double({ min: 1, max: 1 + 1e-9, noNaN: true }),
  ),
  {
    minLength: 1,
    maxLength: 60,
  },
);

test("orderBy is a stable sort", () => {
  fc.assert(
    fc.property(numbers, fc.constantFrom(1, 100), (some, copies) => {
      const values = Array(copies).fill(some).flat();
      const expected = [...values.keys()].sort((a, b) => (values[a] < values[b] ? -1 : Number(values[a] > values[b])));
      expect([...orderBy(Float64Array.from(values))]).toEqual(expected);
    }),
  );
});

test("the median follows its definition", () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 40 }), (values) => {
      const sorted = values.toSorted((a, b) => a - b);
      expect(median(values)).toBe(
        (sorted[Math.floor((values.length - 1) / 2)] + sorted[Math.floor(values.length / 2)]) / 2,
      );
    }),
  );
});

test("a q-value is the least rate at which its p-value is a discovery", () => {
  fc.assert(
    fc.property(
      fc.array(
        fc.integer({ min: 0, max: 50 }).map((n) => (n / 50) ** 3),
        { maxLength: 30 },
      ),
      (ps) => {
        const rate = (cut) => (cut * ps.length) / ps.filter((p) => p <= cut).length;
        expect([...benjaminiHochberg(Float64Array.from(ps))]).toEqual(
          ps.map((p) => Math.min(1, ...ps.filter((cut) => cut >= p).map(rate))),
        );
      },
    ),
  );
});

test("orderBy takes the two zeros for one, and puts NaN last whatever its sign", () => {
  const values = Float64Array.of(Number.NaN, 0, -0, Number.NaN, 0, Number.POSITIVE_INFINITY, -1);
  new Uint8Array(values.buffer)[7] |= 0x80;
  expect([...orderBy(values)]).toEqual([6, 1, 2, 4, 5, 0, 3]);
});
