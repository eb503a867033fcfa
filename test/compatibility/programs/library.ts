// Written against the types of the first release. It is compiled, and never run.
import {
  type ByteSource,
  type ChunkOptions,
  type Compression,
  cutSplits,
  type Estimate,
  type EstimateOptions,
  estimate,
  type Format,
  InputError,
  type Inspection,
  inspect,
  type JobInput,
  localStore,
  type ObjectStore,
  openSequenceFile,
  type RecordBatch,
  type RunOptions,
  type RunRecord,
  readChunks,
  readRecords,
  run,
  runFile,
  type SequenceChunk,
  type SequenceFile,
  type Split,
  type StoredFile,
  type TaskRecord,
  VERSION,
} from "fanseq";

const common = { version: 1, output: "out", threads: 2, splitSize: "64M", quiet: true, maxCost: 1 } as const;

export const jobs: JobInput[] = [
  { ...common, analysis: "screen", guides: "g", unsorted: "u", sorted: ["s", ["lane1", "lane2"]], maxEdits: 1 },
  { ...common, analysis: "screen", guides: "g", control: ["u"], treatment: "s", offsets: [0, 1], strand: "reverse" },
  { ...common, analysis: "screen", counts: "c", sampleSheet: "s", offsets: "0-5", splits: 4, splitSize: 1024 },
  { ...common, analysis: "screen", controlGuides: "c", controlPattern: "^NT", nullFrom: "controls", offsets: 3 },
  { ...common, analysis: "screen", idColumn: 1, geneColumn: "gene", sequenceColumn: 3 },
  {
    ...common,
    analysis: "screen",
    samples: [{ name: "a", lanes: [{ read1: "r1", read2: "r2" }, { read1: "r1" }] }],
    comparisons: [{ name: "b_vs_a", control: ["a"], treatment: ["b"] }],
  },
  { ...common, analysis: "align", queries: "q", references: ["r"], top: 1, strand: "forward", alphabet: "dna" },
  { ...common, analysis: "align", queries: "q", references: "r", match: 1, mismatch: 1, gapOpen: 2, gapExtend: 1 },
  { ...common, analysis: "align", queries: "q", references: "r", matrix: "PAM250", gap: 3, alphabet: "protein" },
  { ...common, analysis: "compare", a: "a", b: "b", minLength: 20, maxMismatches: 1, maxMatches: 9, strand: "both" },
  { ...common, analysis: "compare", pairs: "p", alphabet: "auto" },
  { ...common, analysis: "correlate", inputs: "m", transpose: true, method: "spearman", minAbsR: 0.5, maxP: 0.1 },
  { ...common, analysis: "correlate", inputs: ["m"], list: "l", reference: "r2", topK: 3, format: "parquet" },
];

// @ts-expect-error The types know each analysis's fields.
export const wrong: JobInput = { ...common, analysis: "screen", maxEdits: "three" };

interface Tally {
  count: number;
  bytes: number;
}

interface Task {
  step: string;
  index: number;
  start: number;
  seconds: number;
  waitSeconds: number;
  threadSeconds: number;
  memoryBytes: number;
  outputBytes: number;
  traffic: { lookups: number; reads: Tally; results: Tally; partialWrites: Tally; partialReads: Tally };
  requests?: { s3Reads: number; s3Writes: number; tableReads: number; tableWrites: number };
}

interface Setup {
  memoryMb: number;
  architecture: "arm64" | "x86_64";
  concurrency: number;
}

type Item = { service: string; item: string; quantity: number; usd: number; basis: "measured" | "modelled" };

export async function runs(job: JobInput): Promise<{
  version: number;
  fanseq: string;
  analysis: string;
  runner: "local" | "aws";
  job: { version: 1; analysis: string; output?: string; threads?: number; splitSize?: number };
  startedAt: string;
  seconds: number;
  cpuSeconds?: number;
  threads: number;
  inputs: { uri: string; bytes: number }[];
  results: string[];
  summary: string[];
  warnings: string[];
  cost: {
    basis: string;
    usd: number;
    items: Item[];
    pricesDated: string;
    setup: Setup;
    seconds: number;
    taskSeconds: number;
  };
  tasks: Task[];
}> {
  const options: RunOptions = {
    onWarning: (message: string) => console.warn(VERSION satisfies string, message),
    onProgress: (step: "plan" | "map" | "gather" | "reduce" | "publish", share: number) => console.log(step, share),
  };
  const record: RunRecord = await run(job, options);
  const mapped: TaskRecord[] = record.tasks.filter(({ step }) => step === "map");
  if (mapped.length === 0) throw new InputError(`No tasks, and ${record.samples satisfies unknown}`);
  return runFile("job.json", { ...options, output: "out" });
}

export async function estimates(job: JobInput): Promise<{
  basis: "modelled";
  pricesDated: string;
  calibratedBy: number;
  options: (Setup & { splitBytes: number; tasks: number; seconds: number; usd: number; pareto: boolean })[];
  recommended: Setup | null;
  items: Item[];
  advice: string[];
  local: { threads: number; seconds: number; cpuSeconds: number };
}> {
  const options: EstimateOptions = { budget: 1, deadline: 60, prices: "p", calibrate: ["c"], aws: true, lab: "lab" };
  return (await estimate(job, options)) satisfies Estimate;
}

const ownStore: ObjectStore = {
  stat: async (uri): Promise<StoredFile> => ({ uri, size: 0, version: "1" }),
  list: (uri, suffix) => localStore.list(uri, suffix),
  open: (): ByteSource => ({ read: async (target: Uint8Array) => target.length, close: async () => {} }),
  create: async () => ({ async write(_: Uint8Array) {}, async finish() {}, async commit() {}, async discard() {} }),
};

export async function reads(
  uri: string,
): Promise<{ format: Format; compression: Compression; records: number; bases: number; splits: number }> {
  const opened: SequenceFile = await openSequenceFile(ownStore, await ownStore.stat(uri));
  const file: SequenceFile = { uri, size: 1, version: "1", compression: "bgzf", format: "fastq", wrapped: false };
  const options: ChunkOptions = { chunkLength: 100, overlap: 10, blockBytes: 1024 };
  const splits: Split[] = [
    ...cutSplits(opened),
    ...cutSplits(await openSequenceFile(localStore, uri), 10, 20),
    { file, start: 0, end: 1 },
  ];
  const onBatch = (batch: RecordBatch): void => {
    [batch.count, batch.sequenceStart(0), batch.length(0)] satisfies number[];
    [batch.title(0), batch.name(0)] satisfies string[];
    [batch.bytes, batch.sequence(0), batch.qualities(0) ?? batch.bytes] satisfies Buffer[];
    batch.continues(0) satisfies boolean;
  };
  for (const split of splits) {
    [split.file.wrapped, split.start, split.file.format] satisfies [boolean, number, "fastq" | "fasta" | "lines"];
    await (readRecords(ownStore, split, onBatch, 1024) satisfies Promise<void>);
    for await (const chunk of readChunks(localStore, split, options) satisfies AsyncGenerator<SequenceChunk>)
      chunk satisfies { name: string; position: number; letters: Uint8Array; length: number; last: boolean };
  }
  return (await inspect(uri, { splitSize: 1, threads: 1 })) satisfies Inspection;
}
