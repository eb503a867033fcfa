import { runFile } from "../../index.ts";
import { simulateFastq } from "../../shared/analyses/screen/simulate-reads.ts";
import { Random } from "../../shared/base/random.ts";

/** Writes a small screen into `name`/ with its job file, and runs it locally. */
export async function smallScreen(folder, name, { guideCount = 100, readCount = 2000, ...fields } = {}) {
  const random = new Random(5);
  const guides = Array.from({ length: guideCount }, () => random.sequence(20));
  const reads = () =>
    [
      ...simulateFastq(
        guides,
        guides.map(() => 1),
        readCount,
        random,
      ),
    ].join("");
  const files = {
    "library.csv": guides.map((guide, i) => `g${i},${guide},gene${i >> 2}\n`).join(""),
    "before.fastq": reads(),
    "after.fastq": reads(),
  };
  for (const [file, content] of Object.entries(files)) folder.write(`${name}/${file}`, content);
  const job = {
    version: 1,
    analysis: "screen",
    guides: "library.csv",
    unsorted: ["before.fastq"],
    sorted: ["after.fastq"],
    splitSize: 50_000,
    ...fields,
  };
  const local = folder.path(`${name}-local/run`);
  await runFile(folder.write(`${name}/screen.json`, JSON.stringify(job)), { output: local });
  return { files, job, local };
}
