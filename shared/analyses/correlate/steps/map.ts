// The round that parses the inputs, and stores their values sorted by gene.
import { inOrder } from "../../../base/in-order.ts";
import { KIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut } from "../../../pipeline/rounds.ts";
import type { InputSplit } from "../../../pipeline/splitting/inputs.ts";
import type { SplitReader } from "../../../pipeline/splitting/reading.ts";
import { type Group, Readings } from "../input/readings.ts";
import { batchesOf, type Part, parseBatch, type Sheet, type Source } from "../input/sheets.ts";
import type { CorrelateJob } from "../job.ts";
import { keysOf } from "../matrix/sides.ts";
import { RUN_VALUES, type Run, storeRun } from "../matrix/sorted-values.ts";
import { addTotals, type Totals, totalsOf } from "../matrix/totals.ts";
import { type Plan, splitBytesOf } from "./plan.ts";

/** One split of a large file, or some small files of one side. */
export interface MapTask {
  index: number;
  parts: Part[];
}

export interface Mapped {
  runs: Run[];
  groups: Group[];
  /** Bit k stands for the reference rk. */
  references: number;
  /** By file. */
  totals: Map<string, Totals>;
}

/** Opening a file takes about as long as reading this much. */
const OPENING_BYTES = 2 * KIB;

/** Puts neighbours of one side together for as long as they fit. */
export function packFiles(parts: Part[], splitBytes: number): Part[][] {
  const packs: Part[][] = [];
  let room = 0;
  for (const part of parts) {
    const size = part.cut ? Number.POSITIVE_INFINITY : part.stored.size + OPENING_BYTES;
    if (size > room || part.isAgainst !== packs.at(-1)?.[0].isAgainst) {
      packs.push([]);
      room = splitBytes;
    }
    packs[packs.length - 1].push(part);
    room -= size;
  }
  return packs;
}

export function listMapTasks(
  { files, chosen }: Plan,
  splits: InputSplit[][],
  { job }: Context<CorrelateJob>,
): FanOut<Pick<Plan, "chosen">, MapTask> {
  let next = 0;
  const parts = files.flatMap(({ layout, ...file }): Part[] =>
    layout ? splits[next++].map((split) => ({ ...file, cut: { split, layout } })) : [file],
  );
  return {
    common: { chosen },
    tasks: packFiles(parts, splitBytesOf(job)).map((packed, index) => ({ index, parts: packed })),
  };
}

export async function map(
  common: Pick<Plan, "chosen">,
  { index, parts }: MapTask,
  context: Context<CorrelateJob>,
  reader: SplitReader,
): Promise<Mapped> {
  const { job, partials, threads } = context;
  const [{ isAgainst }] = parts;
  const chosen = common.chosen && new Set(common.chosen);
  const readings = new Readings();
  const note = ({ table, layout: { reading, columns } }: Source): void =>
    readings.add({
      ...reading,
      uri: table.file.uri,
      files: 1,
      isAgainst,
      heading: reading.kind === "sample" ? columns[0] : undefined,
    });
  const parsed = inOrder(
    batchesOf(parts, context, reader, note),
    () => threads.width,
    async (batch) => ({ uri: batch[0].source.table.file.uri, sheet: await parseBatch(batch, context) }),
  );

  const runs: Run[] = [];
  const totals = new Map<string, Totals>();
  const sheets: Sheet[] = [];
  let [values, references] = [0, 0];
  const store = async (): Promise<void> => {
    runs.push(await storeRun(sheets.splice(0), `${index}/${runs.length}`, partials));
    values = 0;
  };
  for await (const { uri, sheet: named } of parsed) {
    const sheet = { ...named, genes: keysOf(named.genes, job, isAgainst, chosen) };
    const found = "gene" in sheet ? undefined : totalsOf(sheet);
    if (found) totals.set(uri, addTotals(totals.get(uri), found));
    if ("gene" in sheet) references |= sheet.references;
    if (sheet.values.length > 0) sheets.push(sheet);
    values += sheet.values.length;
    if (values >= RUN_VALUES) await store();
  }
  if (sheets.length > 0) await store();
  return { runs, groups: readings.groups, references, totals };
}
