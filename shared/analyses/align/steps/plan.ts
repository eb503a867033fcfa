// Looks at the start of each input, and settles the scoring.
import { mapInOrder } from "../../../base/in-order.ts";
import { MIB } from "../../../base/units.ts";
import { HEAD_BYTES } from "../../../formats/compression/text-file.ts";
import { chooseMolecule, MOLECULE_NAMES } from "../../../formats/sequences/molecule.ts";
import { describeFormat, type SequenceFile } from "../../../formats/sequences/sequence-file.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { Planned } from "../../../pipeline/splitting/rounds.ts";
import { sum } from "../../../stats/summaries.ts";
import { roughRecords, type Sample, sampleFile } from "../input/first-records.ts";
import { type AlignJob, queryFiles } from "../job.ts";
import { countCodes, dropUnknown } from "../significance/composition.ts";
import { chooseScoring } from "../substitution/choose-scoring.ts";
import { isMatrixName, loadMatrix } from "../substitution/matrix.ts";
import type { Scoring } from "../substitution/scoring.ts";
import { calibrateRun } from "./calibrate.ts";
import { REQUESTS_AT_ONCE } from "./stored-values.ts";

/** Small, because a task holds its references' totals, and a trace task reads its split again. */
export const SPLIT_BYTES = 16 * MIB;
/** Of so many files of queries, and of references, the sampled sequences are kept. */
const KEPT_SAMPLES = 64;

export interface Plan {
  scoring: Scoring;
  /** The files of queries, if they are so small that a round of tasks would only add delay. */
  fewQueries: SequenceFile[];
  roughReferences: number;
}

interface Inputs extends Record<"queries" | "references", Sample[]> {
  scoring: Scoring;
  areQueriesFew: boolean;
}

/** A batch never spans two splits, so these are not made as small as those of the references can be. */
export function querySplitBytes(splitBytes: number): number {
  return Math.max(splitBytes, HEAD_BYTES);
}

export async function sampleInputs({ job, objects, sayRead }: Context<AlignJob>): Promise<Inputs> {
  const matrix = job.matrix === undefined ? undefined : await loadMatrix(objects, job.matrix);
  const sampleAll = (uris: string[]): Promise<Sample[]> =>
    mapInOrder(uris, REQUESTS_AT_ONCE, async (uri, i) => {
      const sample = await sampleFile(objects, uri, job);
      return i < KEPT_SAMPLES ? sample : { ...sample, sequences: [] };
    });
  const samples = { queries: await sampleAll(queryFiles(job)), references: await sampleAll(job.references) };
  const molecule = chooseMolecule(job.alphabet, Object.values(samples).flat(), matrix?.molecule);
  for (const [role, own] of Object.entries(samples)) {
    for (const { uri, file } of own) sayRead(uri, `${describeFormat(file)}, as ${MOLECULE_NAMES[molecule]} ${role}`);
  }
  if (job.matrix !== undefined && !isMatrixName(job.matrix)) sayRead(job.matrix, `a matrix of ${matrix?.letters}`);
  const queryBytes = sum(samples.queries.map(({ whole, bytes }) => (whole ? bytes : Number.POSITIVE_INFINITY)));
  return { ...samples, scoring: chooseScoring(job, molecule, matrix), areQueriesFew: queryBytes <= HEAD_BYTES };
}

/** The inputs to be cut are the files of references, and then those of queries unless they are few. */
export async function plan(context: Context<AlignJob>): Promise<Planned<Plan, SequenceFile>> {
  const { queries, references, scoring, areQueriesFew } = await sampleInputs(context);
  // A scoring without statistics should be refused before the search, and not after it.
  if (context.job.maxEvalue !== undefined) {
    const counts = new Float64Array(scoring.codeCount);
    for (const letters of references.flatMap(({ sequences }) => sequences)) countCodes(scoring, counts, letters);
    await calibrateRun(context, scoring, dropUnknown(scoring, counts));
  }
  const splitBytes = context.job.splitSize ?? SPLIT_BYTES;
  const fewQueries = areQueriesFew ? queries.map(({ file }) => file) : [];
  return {
    common: { scoring, fewQueries, roughReferences: sum(references.map(roughRecords)) },
    inputs: [
      ...references.map(({ file }) => ({ file, splitBytes })),
      ...(areQueriesFew ? [] : queries.map(({ file }) => ({ file, splitBytes: querySplitBytes(splitBytes) }))),
    ],
  };
}
