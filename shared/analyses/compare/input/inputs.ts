// From a job's files to the two packed axes.

import { sniffText } from "../../../formats/compression/text-file.ts";
import { type Block, type BlockSource, readBlocks, releaseBlock } from "../../../formats/sequences/blocks.ts";
import { sniffSequences } from "../../../formats/sequences/sequence-file.ts";
import type { ObjectStore } from "../../../storage/stores.ts";
import type { CompareJob } from "../job.ts";
import { areProtein } from "./alphabet.ts";
import type { Layout, Side } from "./axis.ts";
import { Packer } from "./packer.ts";
import { PairReader } from "./pairs.ts";

export interface Input {
  file: BlockSource["file"];
  /** A file of pairs feeds both axes. */
  sides: Side[];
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
    return { input, head };
  };
  const opened = await Promise.all(
    job.pairs ? [open(job.pairs, "a", "b")] : [open(job.a as string, "a"), open(job.b as string, "b")],
  );
  const inputs = opened.map(({ input }) => input);
  const heads = opened.map(({ input, head }) => ({ ...input.file, head }));
  return { inputs, protein: job.alphabet === "auto" ? areProtein(heads) : job.alphabet === "protein" };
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
  const pairs = new PairReader(packers.a.layout.protein);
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
