import { DefaultSerializer, deserialize, serialize } from "node:v8";
import { handlerRequests, ledgerBytes } from "../cost/model.ts";
import { addRequests, putting } from "../cost/requests.ts";
import type { Billing } from "../cost/run-cost.ts";
import type { Analysis } from "../pipeline/analysis.ts";
import type { Capacity, Context } from "../pipeline/context.ts";
import type { Requests } from "../pipeline/cost-record.ts";
import type { Job } from "../pipeline/job.ts";
import type { Finished } from "../pipeline/rounds.ts";
import type { RunRecord, Step, TaskRecord } from "../pipeline/run-record.ts";
import type { ObjectStore, PartialStore, PieceStore } from "../storage/stores.ts";
import { meterIndexes, meterObjects, meterPartials, meterPieces, noTraffic } from "../storage/traffic.ts";
import type { ThreadPool } from "../threads/thread-pool.ts";

/** All that a runner supplies to the tasks of one run. */
export interface Run {
  analysis: Analysis;
  job: Job;
  runner: RunRecord["runner"];
  /** Milliseconds since 1970. */
  startedAt: number;
  objects: ObjectStore;
  partials: PartialStore;
  pieces: PieceStore;
  indexes: PartialStore;
  pool: ThreadPool;
  capacity: Capacity;
  billing: Billing;
  /** On AWS, the call of the function that runs the task, and the billed requests that it has made so far. */
  invocation?: { startedAt: number; requests: Requests };
  /** Processor time since the run began, where one process runs all of it. */
  cpuSeconds?(): number;
  /** No more work will come for the pool. */
  onThreadsIdle?(): void;
  onWarning?(message: string): void;
  onProgress?(step: Step, index: number, share: number): void;
}

/** What the tasks so far have to say for run.json. It is handed on from step to step. */
export type Ledger = Required<Pick<RunRecord, "tasks" | "warnings" | "readings" | "inputs">>;

export interface Output<T> {
  value: T;
  ledger: Ledger;
}

/** Raise it when a round, or what passes between rounds, changes. A run that is resumed then repeats its tasks. */
export const OUTPUT_VERSION = 2;
const VALUE_AT = 8;
/** Left after the value for the ledger, so that a large value need not be copied again. */
const LEDGER_ROOM = 4096;

export function decodeOutput<T>(bytes: Uint8Array): Output<T> {
  const ledgerAt = new DataView(bytes.buffer, bytes.byteOffset).getUint32(4, true);
  if (bytes[0] !== OUTPUT_VERSION) throw new Error("This run was begun by a newer fanseq. Upgrade, or start it again.");
  return { value: deserialize(bytes.subarray(VALUE_AT, ledgerAt)), ledger: deserialize(bytes.subarray(ledgerAt)) };
}

/** One execution of one step: it gives the analysis its context, and keeps account of what the analysis does. */
export class Task {
  readonly context: Context & { pieces: PieceStore };
  readonly #run: Run;
  readonly #step: Step;
  readonly #index: number;
  readonly #start: number;
  readonly #traffic = noTraffic();
  readonly #sizes = new Map<string, number>();
  readonly #ledger: Ledger = { tasks: [], warnings: [], readings: [], inputs: [] };
  #waitSeconds = 0;

  constructor(run: Run, step: Step, index = 0) {
    this.#run = run;
    this.#step = step;
    this.#index = index;
    this.#start = run.invocation?.startedAt ?? now();
    this.context = {
      job: run.job,
      objects: meterObjects(run.objects, this.#traffic, this.#sizes),
      partials: meterPartials(run.partials, this.#traffic),
      pieces: meterPieces(run.pieces, this.#traffic),
      indexes: meterIndexes(run.indexes, this.#traffic),
      threads: run.pool.forTask(),
      capacity: run.capacity,
      warn: (message) => {
        this.#ledger.warnings.push(message);
        run.onWarning?.(message);
      },
      sayRead: (uri, how) => void this.#ledger.readings.push({ uri, how }),
      progress: (share) => run.onProgress?.(step, index, share),
    };
  }

  inherit(ledger: Ledger): void {
    for (const task of ledger.tasks) this.#ledger.tasks.push(task);
    for (const input of ledger.inputs) this.#ledger.inputs.push(input);
    for (const warning of ledger.warnings) this.#ledger.warnings.push(warning);
    for (const reading of ledger.readings) this.#ledger.readings.push(reading);
  }

  /** Pairs each task of a round with its stored output, and fails unless every one is there exactly once. */
  async *receive<T>(step: Step, tasks: T[], outputs: AsyncIterable<Uint8Array>): Finished<T, unknown> {
    let index = 0;
    let waitingSince = now();
    for await (const bytes of outputs) {
      this.#waitSeconds += (now() - waitingSince) / 1000;
      const { value, ledger } = decodeOutput(bytes);
      const [{ step: fromStep, index: fromIndex }] = ledger.tasks;
      if (fromStep !== step || fromIndex !== index || index >= tasks.length) {
        throw new Error(
          `Expected the result of ${step} task ${index}, and found that of ${fromStep} task ${fromIndex}.`,
        );
      }
      this.inherit(ledger);
      yield { task: tasks[index++], value };
      waitingSince = now();
    }
    if (index < tasks.length) throw new Error(`The result of ${step} task ${index} of ${tasks.length} is missing.`);
  }

  /** The ledger with this task's own entry added. */
  close(outputBytes: number): Ledger {
    const record: TaskRecord = {
      step: this.#step,
      index: this.#index,
      start: rounded((this.#start - this.#run.startedAt) / 1000),
      seconds: rounded((now() - this.#start) / 1000),
      waitSeconds: rounded(this.#waitSeconds),
      threadSeconds: rounded(this.context.threads.busySeconds),
      memoryBytes: process.resourceUsage().maxRSS * 1024,
      outputBytes,
      traffic: this.#traffic,
    };
    const made = this.#run.invocation?.requests;
    // The task ends before its output, or each result file, is stored.
    const storing =
      this.#step === "publish"
        ? { s3Writes: this.#traffic.results.count }
        : putting(outputBytes + ledgerBytes(this.#ledger.tasks.length));
    if (made) record.requests = addRequests(made, storing, handlerRequests(this.#step).closing);
    this.context.progress(1);
    return {
      tasks: [...this.#ledger.tasks, record],
      warnings: [...new Set(this.#ledger.warnings)],
      readings: [...new Map(this.#ledger.readings.map((one) => [`${one.uri}\n${one.how}`, one])).values()],
      inputs: [...this.#ledger.inputs, ...Array.from(this.#sizes, ([uri, bytes]) => ({ uri, bytes }))],
    };
  }

  /** Ends the task. The layout is a version byte, the ledger's offset at byte 4, the value at byte 8, the ledger. */
  encode(value: unknown): Uint8Array {
    const serializer = new DefaultSerializer();
    serializer.writeRawBytes(Buffer.alloc(VALUE_AT));
    serializer.writeHeader();
    serializer.writeValue(value);
    serializer.writeRawBytes(Buffer.alloc(LEDGER_ROOM));
    const bytes = serializer.releaseBuffer();
    const ledgerAt = bytes.length - LEDGER_ROOM;
    bytes[0] = OUTPUT_VERSION;
    bytes.writeUInt32LE(ledgerAt, 4);
    const ledger = serialize(this.close(ledgerAt - VALUE_AT));
    if (ledger.length > LEDGER_ROOM) return Buffer.concat([bytes.subarray(0, ledgerAt), ledger]);
    return bytes.subarray(0, ledgerAt + ledger.copy(bytes, ledgerAt));
  }
}

let origin = performance.timeOrigin;

/** Milliseconds since 1970, on a clock that never runs backward. */
export function now(): number {
  return origin + performance.now();
}

/** That clock may stand still while a Lambda is frozen, so each call of a function sets it anew. */
export function setClock(): void {
  origin = Date.now() - performance.now();
}

export function rounded(seconds: number): number {
  return Math.round(seconds * 10_000) / 10_000;
}
