// Brute force, and a way to run the rounds without threads or files.
import { analysis } from "../../shared/analyses/correlate/index.ts";
import * as work from "../../shared/analyses/correlate/work.ts";
import { Random } from "../../shared/base/random.ts";
import { checkJob } from "../../shared/pipeline/job.ts";
import { runInProcess } from "../support/in-process.ts";

function ranks(values) {
  return values.map((x) => values.filter((y) => y < x).length + (values.filter((y) => y === x).length + 1) / 2);
}

/** A double as a whole number of 2^-200, which is exact for all values in the tests. */
const whole = (value) => BigInt(value * 2 ** 200);

/** In whole numbers, so that nothing is rounded before the last step. */
export function correlation(a, b, method = "pearson") {
  const shared = [...a.keys()].filter((k) => !Number.isNaN(a[k]) && !Number.isNaN(b[k]));
  const [x, y] = [a, b]
    .map((gene) => shared.map((k) => gene[k]))
    .map((values) => (method === "spearman" ? ranks(values) : values).map(whole));
  const n = shared.length;
  const total = (values) => values.reduce((sum, value) => sum + value, 0n);
  const moment = (u, v) => BigInt(n) * total(u.map((value, k) => value * v[k])) - total(u) * total(v);
  const [xy, squares] = [moment(x, y), moment(x, x) * moment(y, y)];
  if (n < 3 || squares === 0n) return { r: Number.NaN, n };
  return { r: (xy < 0n ? -1 : 1) * Math.sqrt(Number(((xy * xy) << 200n) / squares) / 2 ** 200), n };
}

/** Genes that follow one of three signals more or less closely. `levels` makes ties. */
export function simulate({ seed = 1, genes = 30, patients = 20, missing = 0, levels = 0 }) {
  const random = new Random(seed);
  const signals = [0, 1, 2].map(() => Array.from({ length: patients }, () => random.normal()));
  return Array.from({ length: genes }, () => {
    const weight = 2 * random.normal();
    return signals[random.below(3)].map((signal) => {
      const value = weight * signal + random.normal();
      return random.uniform() < missing ? Number.NaN : levels ? Math.round(value * levels) : value;
    });
  });
}

export const geneName = (gene) => `g${String(gene).padStart(5, "0")}`;

export function matrixText(rows, delimiter = "\t") {
  const cells = rows.map((row, gene) => [geneName(gene), ...row.map((value) => (Number.isNaN(value) ? "NA" : value))]);
  return `${[["gene", ...rows[0].map((_, k) => `p${k}`)], ...cells].map((row) => row.join(delimiter)).join("\n")}\n`;
}

export function parsePairs(text) {
  return text
    .trimEnd()
    .split("\n")
    .slice(1)
    .map((line) => {
      const [a, b, ...numbers] = line.split("\t");
      const [r, p, n, q] = numbers.map(Number);
      return { a, b, r, p, n, q };
    });
}

/** The analysis, with files in memory found by their folder too. */
function withFolders(files) {
  function plan({ objects, ...context }) {
    const paths = (uri) => Object.keys(files).filter((path) => path === uri || path.startsWith(`${uri}/`));
    const list = (uri) => Promise.all(paths(uri).sort().map(objects.stat));
    return analysis.plan({ ...context, objects: { ...objects, list } });
  }
  return { ...analysis, plan };
}

export async function runSteps(files, fields = {}, capacity = {}) {
  const job = checkJob(analysis.schema, { version: 1, analysis: "correlate", inputs: Object.keys(files), ...fields });
  const run = await runInProcess(withFolders(files), work, job, files, capacity);
  const [bytes] = Object.values(run.files);
  return {
    bytes,
    get text() {
      return bytes.toString();
    },
    get pairs() {
      return parsePairs(bytes.toString());
    },
    warnings: run.warnings,
    keys: run.keys,
    splits: run.tasksOf.map.length,
    tasksOf: run.tasksOf,
    readings: run.readings,
    counts: run.record.correlation,
    page: run.page,
  };
}
