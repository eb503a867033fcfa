import { Random } from "../../base/random.ts";
import type { Demo } from "../../pipeline/demo.ts";

const GENES = 600;
const PATIENTS = 80;
/** The first genes follow these, in turn. A negative weight makes a gene fall as the others rise. */
const MODULES = [
  { name: "CYCLE", weights: [2.6, 2.4, 2.2, 2.2, 2, 2, 2, 1.8, 1.8, 1.8, 1.6, 1.6, 1.6, 1.6, -2, -2, -1.8, -1.6] },
  { name: "IMMUNE", weights: [2.8, 2.4, 2.4, 2.2, 2, 2, 1.8, 1.8, 1.8, 1.6, 1.6, 1.6, 1.6, 1.6, 1.6, 1.6] },
  { name: "STROMA", weights: [2.6, 2.4, 2.2, 2, 2, 2, 1.8, 1.8, 1.8, 1.6, 1.6, 1.6, 1.6, 1.6, 1.6, 1.6] },
];

export function demo(): Demo {
  const random = new Random(7);
  const patients = Array.from({ length: PATIENTS }, (_, k) => `P${k + 1}`);
  const row = (name: string, signal: (patient: number) => number): string => {
    const level = 6 + 4 * random.uniform();
    const cell = (k: number): string => (level + 0.4 * (signal(k) + random.normal())).toFixed(3);
    return [name, ...patients.map((_, k) => (random.uniform() < 0.02 ? "NA" : cell(k)))].join("\t");
  };
  const planted = MODULES.flatMap(({ name, weights }) => {
    const activity = patients.map(() => random.normal());
    return weights.map((weight, i) => row(`${name}${i + 1}`, (k) => weight * activity[k]));
  });
  const others = Array.from({ length: GENES - planted.length }, (_, i) => row(`GENE${i + 1}`, () => 0));
  return {
    story: `${GENES} simulated genes in ${PATIENTS} patients, with 2% of the values missing. The genes named CYCLE, IMMUNE and STROMA form three modules, and CYCLE15 to CYCLE18 fall as the rest of theirs rise. All others are noise.`,
    files: { "expression.tsv": `${[["gene", ...patients].join("\t"), ...planted, ...others].join("\n")}\n` },
    fields: { inputs: ["expression.tsv"], maxP: 1e-6 },
  };
}
