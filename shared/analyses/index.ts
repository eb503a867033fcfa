import { InputError } from "../base/errors.ts";
import type { Analysis } from "../pipeline/analysis.ts";

/** Every analysis, each loaded only when a job asks for it. */
export const ANALYSES = {
  screen: () => import("./screen/index.ts"),
  align: () => import("./align/index.ts"),
  compare: () => import("./compare/index.ts"),
  correlate: () => import("./correlate/index.ts"),
} as const;

export type AnalysisName = keyof typeof ANALYSES;

export async function loadAnalysis(name: unknown, file = "The job"): Promise<Analysis> {
  if (typeof name !== "string" || !Object.hasOwn(ANALYSES, name)) {
    const found = name === undefined ? "names no analysis" : `names the analysis ${JSON.stringify(name)}`;
    throw new InputError(`${file} ${found}. Set "analysis" to one of: ${Object.keys(ANALYSES).join(", ")}.`);
  }
  return (await ANALYSES[name as AnalysisName]()).analysis as unknown as Analysis;
}
