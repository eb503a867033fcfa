// The work of cutting and reading an analysis's inputs.
import { KIB } from "../../base/units.ts";
import { sum } from "../../stats/summaries.ts";
import { tally } from "../../storage/traffic.ts";
import { addWork, type RoundWork, type Work } from "../forecast.ts";
import { type Cut, chooseCuts, sizeOf } from "./cuts.ts";
import { cutBytes, type GzipFile, listGzipFiles, seamlessFault } from "./index-round.ts";
import type { CuttingContext, Input } from "./inputs.ts";
import { isPaired } from "./pair-round.ts";
import type { FileRates } from "./rates.ts";

export { type FileRates, measureFiles } from "./rates.ts";

/** An `Input` with rates in place of its files: the file's, and then its mates'. */
export interface InputRates extends Pick<Input, "splitBytes" | "asked"> {
  files: FileRates[];
}

/** Reading every split of an input once. Add the analysis's own work to it with `addWork`. */
export interface ReadingWork extends Work {
  tasks: number;
  /** Of the file and its mates together. */
  textBytes: number;
}

/** For a byte of text, or for a piece. */
const SECONDS = { read: 0.2e-9, convert: 4e-9, count: 0.2e-9, keepInStep: 0.35e-9, scan: 2e-3, chain: 1e-3 };
/** Windows are deflated. */
const BYTES = { scan: 16 * KIB, window: 8 * KIB, piece: 90 };

type Measured = Cut & { rates: FileRates[] };

function textOf({ file, textPerByte }: FileRates): number {
  return file.size * textPerByte;
}

function countPieces(cut: Measured, i: number): number {
  return Math.max(1, Math.ceil(cut.files[i].size / Math.max(cutBytes(cut, i), cut.rates[i].firstSeamBytes)));
}

/** Opening `opened` ranges of a file, and reading it `times` over. BGZF is inflated by several threads. */
function readingWork(rates: FileRates, opened: number, times = 1): Work {
  const { file, inflateSeconds } = rates;
  const inflating = times * file.size * inflateSeconds;
  const handling = times * textOf(rates) * (file.convertFrom ? SECONDS.convert : SECONDS.read);
  const windows = file.compression === "gzip" ? opened - 1 : 0;
  return {
    serialSeconds: handling + (file.compression === "gzip" ? inflating : 0),
    parallelSeconds: file.compression === "gzip" ? 0 : inflating,
    reads: tally(opened, times * file.size),
    partialReads: tally(windows, windows * BYTES.window),
  };
}

/** Files that are read side by side have a thread each, so only the slowest is serial. */
function sideBySide(works: Work[]): Work {
  const { serialSeconds = 0, parallelSeconds = 0, ...rest } = addWork({}, ...works);
  const slowest = Math.max(...works.map((work) => work.serialSeconds ?? 0));
  return { ...rest, serialSeconds: slowest, parallelSeconds: parallelSeconds + serialSeconds - slowest };
}

function forecastReading(cut: Measured): ReadingWork {
  const { files, rates, splitBytes } = cut;
  const hasSeams = rates.every(({ firstSeamBytes }) => Number.isFinite(firstSeamBytes));
  const textBytes = sum(rates.map(textOf));
  const tasks = hasSeams ? Math.min(Math.ceil(sizeOf(files) / splitBytes), countPieces(cut, 0)) : 1;
  const works = rates.map((one, i) => {
    const pieces = countPieces(cut, i);
    const passedOver = i > 0 ? (tasks - 1) / 2 / pieces : 0;
    const work = readingWork(one, tasks, 1 + passedOver);
    return pieces > 1 ? work : { ...work, partialReads: undefined };
  });
  const inStep = { serialSeconds: files.length > 1 ? textBytes * SECONDS.keepInStep : 0 };
  return { ...addWork(sideBySide(works), inStep), tasks, textBytes };
}

/** What one gzip file adds to the plan step, to the round "index" and to its gather. */
function forecastIndex(
  { file, pieceBytes, taskBytes, sizes }: GzipFile,
  rates: FileRates,
): Record<"plan" | "tasks" | "gather", Work> {
  const pieces = Math.ceil(file.size / pieceBytes);
  const windows = Math.ceil(file.size / Math.min(...sizes)) - 1;
  const storing = { partialWrites: tally(windows, windows * BYTES.window) };
  const { indexedPieceBytes = Number.POSITIVE_INFINITY } = rates;
  const recalling = { reads: tally(1, (file.size / indexedPieceBytes) * BYTES.window) };
  if (indexedPieceBytes <= pieceBytes) return { plan: addWork(recalling, storing), tasks: { tasks: 0 }, gather: {} };
  const seconds = file.size * rates.scanSeconds + pieces * SECONDS.scan;
  const tasks = {
    tasks: Math.ceil(file.size / taskBytes),
    [taskBytes > pieceBytes ? "parallelSeconds" : "serialSeconds"]: seconds,
    outputBytes: pieces * BYTES.scan,
    reads: tally(pieces, file.size),
  };
  const gather = { serialSeconds: pieces * SECONDS.chain, writes: tally(1, pieces * BYTES.window), ...storing };
  return { plan: recalling, tasks, gather };
}

function forecastCounting(cut: Measured, i: number): Work {
  const rates = cut.rates[i];
  const pieces = countPieces(cut, i);
  const { serialSeconds = 0, parallelSeconds = 0, ...traffic } = readingWork(rates, pieces);
  return {
    ...traffic,
    tasks: Math.ceil(rates.file.size / cut.splitBytes),
    serialSeconds: textOf(rates) * SECONDS.count,
    parallelSeconds: serialSeconds + parallelSeconds,
    outputBytes: pieces * BYTES.piece,
  };
}

/**
 * `plan` is the work of the analysis's plan step, with `outputBytes` for its `common` and its list of tasks.
 * The workload is then `{ plan: result.plan, rounds: [...result.rounds, map, reduce] }`.
 */
export function forecastSplits(
  context: Pick<CuttingContext, "capacity" | "job">,
  inputs: InputRates[],
  plan: Work,
): { plan: Work; rounds: RoundWork[]; reading: ReadingWork[] } {
  const asInput = ({ files, ...rest }: InputRates): Input => {
    const [file, ...mates] = files.map((rates) => rates.file);
    return { file, mates, ...rest };
  };
  const cuts = chooseCuts(context, inputs.map(asInput)).map((cut, i): Measured => ({ ...cut, rates: inputs[i].files }));
  const ratesOf = new Map(inputs.flatMap(({ files }) => files.map((rates) => [rates.file.uri, rates])));
  const { unsplitBytes } = context.capacity;
  for (const { file, firstSeamBytes } of ratesOf.values())
    if (Math.min(file.size, firstSeamBytes) > unsplitBytes) throw seamlessFault(file, unsplitBytes);
  const indexing = listGzipFiles(cuts).map((gzip) => forecastIndex(gzip, ratesOf.get(gzip.file.uri) as FileRates));
  const counting = cuts.filter(isPaired).flatMap((cut) => cut.files.map((_, i) => forecastCounting(cut, i)));
  const { outputBytes = 0 } = plan;
  const listing = { outputBytes: outputBytes + sum(counting.map((work) => work.outputBytes ?? 0)) };
  return {
    plan: addWork(plan, ...indexing.map((work) => work.plan)),
    rounds: [
      {
        name: "index",
        tasks: indexing.map(({ tasks }) => tasks),
        gather: addWork({ ...listing, reads: tally(counting.length, 0) }, ...indexing.map(({ gather }) => gather)),
      },
      {
        name: "pair",
        tasks: counting,
        gather: { outputBytes, writes: tally(counting.length, listing.outputBytes - outputBytes) },
      },
    ],
    reading: cuts.map(forecastReading),
  };
}
