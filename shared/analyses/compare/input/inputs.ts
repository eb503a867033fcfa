// Opens a job's files, and tells whether they are DNA or protein.
import { InputError } from "../../../base/errors.ts";
import { mapInOrder } from "../../../base/in-order.ts";
import { sniffText } from "../../../formats/compression/text-file.ts";
import { chooseMolecule, MOLECULE_NAMES, moleculeOfHead } from "../../../formats/sequences/molecule.ts";
import { describeFormat, type SequenceFile, sniffSequences } from "../../../formats/sequences/sequence-file.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { CompareJob } from "../job.ts";
import { SIDES, type Side } from "../packing/axis.ts";

export interface Input {
  file: SequenceFile;
  /** A file of pairs feeds both axes. */
  sides: Side[];
}

const OPENED_AT_ONCE = 8;

function describe({ file, sides }: Input, protein: boolean, job: CompareJob): string {
  const format = job.pairs ? describeFormat(file).replace("one sequence", "two sequences") : describeFormat(file);
  if (job.primers && sides[0] === "a") return `${format}, read as DNA primers`;
  return `${format}, read as ${MOLECULE_NAMES[protein ? "protein" : "dna"]}${job.maskLowercase ? " with lower case masked" : ""}`;
}

export async function openInputs(context: Context<CompareJob>): Promise<{ inputs: Input[]; protein: boolean }> {
  const { job, objects } = context;
  const named = job.pairs
    ? [{ uri: job.pairs, sides: SIDES }]
    : SIDES.flatMap((side) => (job[side] ?? []).map((uri) => ({ uri, sides: [side] })));
  const opened = await mapInOrder(named, OPENED_AT_ONCE, async ({ uri, sides }) => {
    const stored = await objects.stat(uri);
    const { file, head } = await (job.pairs ? sniffText(objects, stored) : sniffSequences(objects, stored, job));
    const input: Input = { file: { format: "lines", wrapped: false, ...file }, sides };
    // A primer can be as degenerate as a peptide is varied, and its letters are checked one by one.
    const molecule = job.primers && sides[0] === "a" ? undefined : moleculeOfHead(head, input.file.format);
    return { input, uri, molecule };
  });
  const protein = chooseMolecule(job.alphabet, opened) === "protein";
  if (protein && job.primers) {
    const [{ uri }] = opened.filter(({ molecule }) => molecule === "protein");
    throw new InputError(`${uri} is protein, and --primers searches DNA. If it is DNA, set --alphabet dna.`);
  }
  const inputs = opened.map(({ input }) => input);
  for (const input of inputs) context.sayRead(input.file.uri, describe(input, protein, job));
  return { inputs, protein };
}
