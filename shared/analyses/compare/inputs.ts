// From a job's files to the two packed axes.
import { InputError } from "../../errors.ts";
import { type Block, type BlockSource, readBlocks, releaseBlock } from "../../formats/blocks.ts";
import { sniffSequences, sniffText } from "../../formats/sequence-file.ts";
import type { ObjectStore } from "../../storage/stores.ts";
import type { Layout, Side } from "./axis.ts";
import type { CompareJob } from "./job.ts";
import { Packer } from "./packer.ts";
import { PairReader } from "./pairs.ts";

export interface Input {
  file: BlockSource["file"];
  /** A file of pairs feeds both axes. */
  sides: Side[];
}

const JUDGED_LETTERS = 8192;
/** The letters that are no IUPAC code for a base are about a third of a protein. */
const PROTEIN_SHARE = 0.1;

function judgeAlphabet(head: Buffer, format: Input["file"]["format"]): { letters: number; foreign: number } {
  const text = head.toString("latin1", 0, JUDGED_LETTERS);
  const sequences = format === "fastq" ? (/^@.*\s+(.*)/m.exec(text)?.[1] ?? "") : text.replace(/^\s*[>#;].*/gm, "");
  return {
    letters: sequences.replace(/[^a-z]+/gi, "").length,
    foreign: sequences.replace(/[^efijlopqz]+/gi, "").length,
  };
}

/** Opens the inputs, and tells from their first letters whether they are protein. */
export async function openInputs(
  objects: ObjectStore,
  job: CompareJob,
): Promise<{ inputs: Input[]; protein: boolean }> {
  const open = async (uri: string, ...sides: Side[]) => {
    const stored = await objects.stat(uri);
    const { file, head } = await (job.pairs ? sniffText : sniffSequences)(objects, stored);
    const input: Input = { file: { format: "lines", ...file }, sides };
    return { input, ...judgeAlphabet(head, input.file.format) };
  };
  const opened = await Promise.all(
    job.pairs ? [open(job.pairs, "a", "b")] : [open(job.a as string, "a"), open(job.b as string, "b")],
  );
  const inputs = opened.map(({ input }) => input);
  if (job.alphabet !== "auto") return { inputs, protein: job.alphabet === "protein" };
  const protein = opened.find(({ letters, foreign }) => foreign > PROTEIN_SHARE * letters);
  const dna = opened.find(({ letters, foreign }) => letters >= 100 && foreign === 0);
  if (protein && dna) {
    throw new InputError(
      `${protein.input.file.uri} looks like protein, and ${dna.input.file.uri} like DNA. Compare like with like, or set --alphabet.`,
    );
  }
  return { inputs, protein: protein !== undefined };
}

export type Packers = Record<Side, Packer>;

export function packersFor(inputs: Input[], layout: Layout): Packers {
  const [a, b] = [inputs[0], inputs[inputs.length - 1]].map(
    ({ file }) => new Packer(file.uri, layout, file.compression === "none" ? file.size + 2 : undefined),
  );
  return { a, b };
}

/** Reads an input into its packers, and pauses after each block to say how far it has come. */
export async function* packInput(
  objects: ObjectStore,
  { file, sides }: Input,
  packers: Packers,
): AsyncGenerator<Pick<Block, "share"> & { textBytes: number }> {
  const pairs = new PairReader();
  for await (const block of readBlocks(objects, { file, start: 0, end: file.size })) {
    if (sides.length === 1) packers[sides[0]].addBlock(block);
    else {
      for (const [a, b] of pairs.read(block)) {
        const name = `pair${packers.a.names.length + 1}`;
        packers.a.addRecord(`${name}_a`, a);
        packers.b.addRecord(`${name}_b`, b);
      }
    }
    releaseBlock(block);
    yield { share: block.share, textBytes: block.offset + block.bytes.length };
  }
}
