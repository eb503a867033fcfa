import { InputError } from "../../../base/errors.ts";
import { mapInOrder } from "../../../base/in-order.ts";
import { formatSome, plural } from "../../../base/units.ts";
import { readContent, readTable } from "../../../formats/tables/table.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { ObjectStore, StoredFile } from "../../../storage/stores.ts";
import { besideFile } from "../../../storage/uri.ts";
import type { CorrelateJob } from "../job.ts";
import { withoutStrays } from "./stray-files.ts";

/** Requests to storage that one task keeps under way. */
export const REQUESTS_AHEAD = 32;

/** The same job with the lines of `--list` among its inputs. They are relative to the list. */
export async function expand({ list, ...job }: CorrelateJob, objects: ObjectStore): Promise<CorrelateJob> {
  if (list === undefined) return job;
  const { text, isWorkbook } = await readContent(objects, list);
  const lines = text.match(isWorkbook ? /^[^\t\n]+/gm : /\S.*/g) ?? [];
  const paths = lines
    .map((line) => line.trim().replace(/^"(.*)"$/, "$1"))
    .filter((line) => line !== "" && !line.startsWith("#"));
  if (paths.length === 0) throw new InputError(`${list} names no input. Write one file or folder on each line.`);
  return { ...job, inputs: [...job.inputs, ...paths.map((path) => besideFile(list, path))] };
}

/** A file, and whether it is one of `--against`. */
export interface InputFile {
  stored: StoredFile;
  isAgainst: boolean;
  /** It is the only file of its side. */
  isAlone: boolean;
}

async function listSide(inputs: string[], isAgainst: boolean, context: Context): Promise<InputFile[]> {
  const listed = await mapInOrder(inputs, REQUESTS_AHEAD, async (input) => {
    const files = await context.objects.list(input);
    if (files.length === 0) throw new InputError(`${input} holds no files. Check the path.`);
    return { input, files };
  });
  const all = [...new Map(withoutStrays(listed, context).map((file) => [file.uri, file])).values()];
  const empty = all.filter(({ size }) => size === 0).map(({ uri }) => uri);
  if (empty.length === all.length) throw new InputError(`${empty[0]} is empty. Check that it was copied whole.`);
  if (empty.length > 0) context.warn(`${plural(empty.length, "file is", "files are")} empty: ${formatSome(empty, 3)}.`);
  const files = all.filter(({ size }) => size > 0);
  return files.map((stored) => ({ stored, isAgainst, isAlone: files.length === 1 }));
}

/** The names in a list of genes: its first column after any row numbers or, if it has one row, all of that. */
async function readGeneList(uri: string, { objects, warn }: Context): Promise<string[]> {
  const { rows, delimiter, warnings } = await readTable(objects, uri);
  for (const warning of warnings) warn(warning);
  const listed = rows.filter(([first]) => !first.startsWith("#"));
  const isNumbered = rows[0][0] === "" && rows[0].length > 1;
  const nameIn = (row: string[]): string => (delimiter === " " ? row.join(" ") : row[Number(isNumbered)]);
  const names = listed.length === 1 && delimiter !== " " ? listed[0] : listed.slice(Number(isNumbered)).map(nameIn);
  return [...new Set(names.filter(Boolean))];
}

/** Every file of the job that has values, once, in the order in which they are named; and the genes of `--genes`. */
export async function listInputs(context: Context<CorrelateJob>): Promise<{ files: InputFile[]; chosen?: string[] }> {
  const { inputs, against, genes } = await expand(context.job, context.objects);
  const chosen = genes === undefined ? undefined : await readGeneList(genes, context);
  const files = await listSide(inputs, false, context);
  return { files: against ? files.concat(await listSide(against, true, context)) : files, chosen };
}
