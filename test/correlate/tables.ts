// Simulated tables: matrices of the kinds that labs have, and columns of annotation to put beside them.

import { readLayout } from "../../shared/analyses/correlate/layout/layout.ts";
import { openLargeTable } from "../../shared/formats/tables/large-table.ts";
import { memoryStore } from "../support/memory-store.ts";

export const times = (length, make) => Array.from({ length }, (_, i) => make(i));
export const pick = (random, items) => items[random.below(items.length)];
export const tableText = (rows, delimiter = "\t") => `${rows.map((row) => row.join(delimiter)).join("\n")}\n`;

function poisson(random, mean) {
  if (mean > 30) return Math.round(mean + Math.sqrt(mean) * random.normal());
  let count = 0;
  for (let product = random.uniform(); product > Math.exp(-mean); product *= random.uniform()) count++;
  return count;
}

/** Each gives a row of values for a gene, from the samples' depths. */
export const MATRICES = {
  counts: (random, depths) => levels(random, depths, 5.5).map((mean) => poisson(random, mean)),
  sparse: (random, depths) => levels(random, depths, -1).map((mean) => poisson(random, mean)),
  tpm: (random, depths) => levels(random, depths, 2).map((mean) => mean.toFixed(3)),
  logs: (random, depths) => levels(random, depths, 5).map((mean) => Math.log2(mean + 1).toFixed(4)),
  intensities: (random, depths) =>
    levels(random, depths, 17).map((mean) => (random.below(6) ? Math.round(mean) : "NA")),
  ratios: (random, depths) => depths.map(() => (0.2 * random.normal()).toFixed(4)),
  zScores(random, depths) {
    const values = depths.map(() => random.normal());
    const mean = values.reduce((a, b) => a + b) / values.length;
    const spread = Math.hypot(...values.map((value) => value - mean)) / Math.sqrt(values.length - 1);
    return values.map((value) => ((value - mean) / spread).toFixed(3));
  },
};

function levels(random, depths, middle) {
  const level = middle + 1.6 * random.normal();
  return depths.map((depth) => depth * Math.exp(level + 0.45 * random.normal()));
}

export const word = (random) => random.sequence(4 + random.below(5), "bcdfghjklmnqrvwxzaeiou");

export const NAMINGS = {
  numbered: (_, k) => `S${k + 1}`,
  bare: (_, k) => `${101 + k}`,
  groups: (_, k, count) => `${2 * k < count ? "WT" : "KO"}_${k + 1}`,
  accessions: (_, k) => `GSM${48_150 + k}`,
  words: word,
};

const mean = (row) =>
  row.reduce((sum, cell) => sum + (Number(cell) || 0), 0) / row.filter((cell) => cell !== "NA").length;

/** Each gives a row's cells, from its number and its values. */
export const ANNOTATIONS = {
  place(random) {
    const start = 1e5 + random.below(1e8);
    return [1 + random.below(22), start, start + 200 + random.below(9000)];
  },
  position: (random) => [random.below(2e8)],
  chromosome: (random) => [pick(random, [...times(22, (i) => i + 1), "X"])],
  id: (random) => [1 + random.below(900_000)],
  serial: (_, row) => [1000 + row],
  length: (random) => [200 + random.below(8000)],
  gc: (random) => [(0.3 + 0.4 * random.uniform()).toFixed(3)],
  p: (random) => [(random.uniform() ** 3).toPrecision(3)],
  fold: (random) => [random.normal().toFixed(3)],
  statistic: (random) => [(3 * random.normal()).toFixed(2)],
  strand: (random) => [pick(random, [1, -1])],
  flag: (random) => [random.below(2)],
  taxon: () => [9606],
  text: (random) => [random.below(3) ? word(random) : 0],
  mean: (_, __, values) => [(mean(values) || 0).toFixed(4)],
  most: (_, __, values) => [Math.max(0, ...values.map((cell) => Number(cell) || 0))],
};

/** The headings of the values that are found in a file, or the message that it is refused with. */
export async function columnsOf(content, rules = {}) {
  const store = memoryStore({ file: content });
  try {
    const table = await openLargeTable(store, await store.stat("file"), () => {});
    return (await readLayout(table, { isAlone: true, ...rules }, () => {})).columns;
  } catch (error) {
    if (error.name !== "InputError") throw error;
    return error.message;
  }
}

/** A matrix of some kind, and what it was made with. */
export function randomMatrix(random, namings = Object.keys(NAMINGS)) {
  const [kind, naming] = [pick(random, Object.keys(MATRICES)), pick(random, namings)];
  const [samples, genes] = [pick(random, [3, 4, 6, 9, 16]), pick(random, [30, 60, 150])];
  const range = pick(random, [1, 2, 100]);
  const depths = times(samples, () => range ** (random.uniform() - 0.5));
  const headings = times(samples, (k) => NAMINGS[naming](random, k, samples));
  const rows = times(genes, () => MATRICES[kind](random, depths));
  return { headings, rows, about: `${kind}, ${naming}, ${genes} by ${samples}, depths to ${range}` };
}

/** The matrix with a first column of names, and these kinds of annotation under made-up headings. */
export function wrap(random, { headings, rows }, before = [], after = []) {
  const cellsOf = (kinds, row) => kinds.flatMap((kind) => ANNOTATIONS[kind](random, row, rows[row]));
  const madeUp = (kinds) => cellsOf(kinds, 0).map(() => word(random) + pick(random, ["", "", "_2", "7"]));
  const body = rows.map((values, row) => [`G${row}`, ...cellsOf(before, row), ...values, ...cellsOf(after, row)]);
  return tableText([["gene", ...madeUp(before), ...headings, ...madeUp(after)], ...body]);
}
