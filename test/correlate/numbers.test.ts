import { expect, test } from "vitest";
import { newPairs } from "../../shared/analyses/correlate/tiles/pairs.ts";
import { formatTsv, parseMatrix } from "../../shared/analyses/correlate/work.ts";
import { Random } from "../../shared/base/random.ts";

test("reads every number to the same double as JavaScript does", () => {
  const random = new Random(1);
  const digits = (most) => random.sequence(1 + random.below(most), "0123456789");
  const forms = [
    () => String(random.normal() * 10 ** (random.below(16) - 8)),
    () => `${digits(3)}.${digits(19)}`,
    () => `-0.${"0".repeat(random.below(9))}${digits(20)}`,
    () => `${digits(1)}.${digits(17)}${["e", "E-", "e+0"][random.below(3)]}${random.below(30)}`,
    () => digits(22),
    // Halfway between two doubles.
    () => `${2 ** 52 + random.below(1e6)}.5`,
  ];
  const cells = [
    "18446744073709551616.5",
    "1.",
    ".5",
    "+1",
    "-0",
    "1e-400",
    ...Array.from({ length: 120_000 }, (_, i) => forms[i % forms.length]()),
  ];
  const grid = { delimiter: "\t", decimal: ".", width: 2, name: 0, values: Uint32Array.of(1) };
  const { values } = parseMatrix({ bytes: Buffer.from(cells.map((cell) => `g\t${cell}`).join("\n")), grid });
  expect(values).toHaveLength(cells.length);
  expect(cells.filter((cell, i) => !Object.is(values[i], Number(cell)))).toEqual([]);
});

test("writes every number as JavaScript does", () => {
  const random = new Random(2);
  const fine = () => random.uniform() + random.uniform() / 2 ** 32;
  const values = [
    ...[0, -0, 1, Number.NaN, 1e-6, 1e-7, 1e-6 - 2e-22, 1 - 2 ** -53],
    ...Array.from({ length: 1075 }, (_, k) => [2 ** -k, Number(`1e-${k}`), k * Number.MIN_VALUE, k / 2000]).flat(),
    ...Array.from({ length: 100_000 }, (_, i) => fine() * (i % 2 ? 1 : 10 ** -random.below(324))),
  ];
  const pairs = newPairs(values.length);
  pairs.r.set(values.map((value) => -value));
  pairs.p.set(values);
  pairs.n.set(values.map((_, i) => (i % 2 ? i - 1 : random.below(1e8))));
  const lines = Buffer.from(formatTsv(pairs, ["g"]).bytes)
    .toString()
    .split("\n");
  expect(lines).toHaveLength(values.length + 1);
  expect(values.filter((value, i) => lines[i] !== `g\tg\t${-value}\t${value}\t${pairs.n[i]}`)).toEqual([]);
});
