import { InputError } from "../../../base/errors.ts";
import { mapInOrder } from "../../../base/in-order.ts";
import { readContent } from "../../../formats/tables/table.ts";
import type { ObjectStore, StoredFile } from "../../../storage/stores.ts";
import { besideFile } from "../../../storage/uri.ts";
import type { CorrelateJob } from "../job.ts";

/** Requests to storage that one task keeps under way. */
export const REQUESTS_AHEAD = 32;

/** The same job with the lines of `--list` among its inputs. They are relative to the list. */
export async function expand({ list, ...job }: CorrelateJob, objects: ObjectStore): Promise<CorrelateJob> {
  if (list === undefined) return job;
  const content = await readContent(objects, list);
  const lines = "text" in content ? content.text.split("\n") : content.cells.map(([first = ""]) => first);
  const paths = lines
    .map((line) => line.trim().replace(/^"(.*)"$/, "$1"))
    .filter((line) => line !== "" && !line.startsWith("#"));
  if (paths.length === 0) throw new InputError(`${list} names no input. Write one file or folder on each line.`);
  return { ...job, inputs: [...job.inputs, ...paths.map((path) => besideFile(list, path))] };
}

/** Every file of the job, once, in the order in which they are named. */
export async function listInputs(job: CorrelateJob, objects: ObjectStore): Promise<StoredFile[]> {
  const { inputs } = await expand(job, objects);
  const listed = await mapInOrder(inputs, REQUESTS_AHEAD, async (input) => {
    const files = await objects.list(input);
    if (files.length === 0) throw new InputError(`${input} holds no files. Check the path.`);
    return files;
  });
  return [...new Map(listed.flat().map((file) => [file.uri, file])).values()];
}
