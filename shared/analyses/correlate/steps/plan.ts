// Lists the files, and looks into those that are large enough to be cut.
import { mapInOrder } from "../../../base/in-order.ts";
import { KIB, MIB } from "../../../base/units.ts";
import type { RecordFile } from "../../../formats/sequences/splits.ts";
import { openInPlace } from "../../../formats/tables/large-table.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { Planned } from "../../../pipeline/splitting/rounds.ts";
import { type InputFile, listInputs } from "../input/files.ts";
import { openSource } from "../input/sheets.ts";
import type { CorrelateJob } from "../job.ts";
import type { Layout } from "../layout/grid.ts";

export interface Plan {
  /** Those with a layout are to be cut. */
  files: (InputFile & { layout?: Layout })[];
  /** The names in the list of `--genes`. */
  chosen?: string[];
}

const DEFAULT_SPLIT_BYTES = 32 * MIB;
const FILES_AHEAD = 4;

export function splitBytesOf({ splitSize }: CorrelateJob): number {
  return splitSize ?? DEFAULT_SPLIT_BYTES;
}

/** The first split holds all that comes before the data, so that no other has a line to pass over. */
export function splitBytesFor(file: RecordFile, dataStart: number, splitBytes: number): number {
  return Math.max(splitBytes, file.compression === "none" ? dataStart + 4 : 2 * dataStart + KIB);
}

export async function plan(context: Context<CorrelateJob>): Promise<Planned<Plan, RecordFile>> {
  const { job, objects } = context;
  const splitBytes = splitBytesOf(job);
  const { files: listed, chosen } = await listInputs(context);
  const large = listed.filter(({ stored }) => stored.size > splitBytes);
  const opened = await mapInOrder(large, FILES_AHEAD, async (file) => {
    const table = await openInPlace(objects, file.stored);
    return [file, table && (await openSource(file, table, context))] as const;
  });
  const sources = new Map(opened);
  const files = listed.map((file) => ({ ...file, layout: sources.get(file)?.layout }));
  const inputs = opened.flatMap(([, source]) => {
    if (!source) return [];
    const { file } = source.table;
    return { file, splitBytes: splitBytesFor(file, source.layout.dataStart, splitBytes) };
  });
  return { common: { files, chosen }, inputs };
}
