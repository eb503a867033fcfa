import { describe, expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { exp, expm1, log, log2, pow } from "../../shared/stats/portable-math.ts";

const portable = { exp, expm1, log, log2 };
const random = new Random(1);
const draw = (make) => Array.from({ length: 20_000 }, make);
const between = (low, high) => low + (high - low) * random.uniform();
const SPECIAL = [0, 1, -1, 2, 0.5, Infinity, -Infinity, NaN, 5e-324, 1e-310, Number.MAX_VALUE, 709.78, 710, -745, -746];
const exponents = [
  ...draw(() => between(-750, 712)),
  ...draw(() => between(-2, 2) * 2 ** -Math.floor(between(0, 40))),
  ...SPECIAL,
];
const positives = [
  ...draw(() => Math.exp(between(-745, 709))),
  ...draw(() => 1 + between(-1, 1) * 2 ** -Math.floor(between(0, 40))),
  ...draw((_, count) => count + 0.5),
  ...SPECIAL,
];
const ARGUMENTS = {
  exp: exponents,
  expm1: exponents,
  log: positives,
  log2: positives,
};

/** How far apart two numbers are, in units of the last digit. */
function unitsApart(a, b) {
  if (Object.is(a, b) || a === b) return 0;
  const [x, y] = new BigInt64Array(Float64Array.of(a, b).buffer);
  return Math.abs(Number(x - y));
}

describe("portable arithmetic", () => {
  test.each(Object.keys(ARGUMENTS))("%s is within two units of the last digit of Math's", (name) => {
    expect(ARGUMENTS[name].filter((x) => unitsApart(portable[name](x), Math[name](x)) > 2)).toEqual([]);
  });

  test.runIf(process.arch === "x64").each(["exp", "log", "log2"])("%s has the very digits of Math's on x86", (name) => {
    expect(ARGUMENTS[name].filter((x) => unitsApart(portable[name](x), Math[name](x)) > 0)).toEqual([]);
  });

  test("pow keeps its digits over the whole range of results", () => {
    const pairs = [
      ...positives.map((x) => [x, between(-3, 3)]),
      ...draw(() => [between(0, 12), between(-300, 300)]),
      ...[0, 1, 2, Infinity].flatMap((x) => [0, 3, -3, NaN].map((y) => [x, y])),
    ];
    const isOff = ([x, y]) => unitsApart(pow(x, y), x ** y) > 2 + (Math.abs(y) || 0) / 10;
    expect(pairs.filter(([x]) => x >= 0).filter(isOff)).toEqual([]);
  });

  test("log2 of a power of two is whole", () => {
    for (let k = -1074; k <= 1023; k++) expect(log2(2 ** k)).toBe(k);
  });
});
