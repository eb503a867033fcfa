import { ANALYSES } from "../analyses/index.ts";
import { InputError } from "../base/errors.ts";
import type { Demo } from "../pipeline/demo.ts";
import { JOB_VERSION } from "../pipeline/job.ts";
import { writeObject } from "../storage/bytes.ts";
import { localStore } from "./local-store.ts";

/** Writes an analysis's simulated inputs and its job file into a folder. Results will be named after the job file. */
export async function writeDemo(analysis: string, folder: string): Promise<{ story: string; jobFile: string }> {
  if (!Object.hasOwn(ANALYSES, analysis))
    throw new InputError(`There is no demo of ${analysis}. Choose from: ${Object.keys(ANALYSES).join(", ")}.`);
  const { story, files, fields }: Demo = (await import(`../analyses/${analysis}/demo.ts`)).demo();
  for (const [name, content] of Object.entries(files)) await writeObject(localStore, `${folder}/${name}`, content);
  const jobFile = `${folder}/${analysis}.job.json`;
  await writeObject(localStore, jobFile, `${JSON.stringify({ version: JOB_VERSION, analysis, ...fields }, null, 2)}\n`);
  return { story, jobFile };
}
