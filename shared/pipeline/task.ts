import { DefaultSerializer, deserialize, serialize } from "node:v8";
import { CLOSING_REQUESTS, ledgerBytes } from "../cost/model.ts";
import { addRequests, putting, type Requests } from "../cost/requests.ts";
import type { Billing } from "../cost/run-cost.ts";
import type { ObjectStore, PartialStore } from "../storage/stores.ts";
import { meterObjects, meterPartials, noTraffic } from "../storage/traffic.ts";
import type { Analysis, Capacity, Context, Finished, Step } from "./analysis.ts";
import type { Job } from "./job.ts";
import type { RunRecord, TaskRecord } from "./run-record.ts";
import type { ThreadPool } from "./thread-pool.ts";

/** All that a runner supplies to the tasks of one run. */
export interface Run {
  analysis: Analysis;
  job: Job;
  runner: RunRecord["runner"];
  /** Milliseconds since 1970. */
  startedAt: number;
  objects: ObjectStore;
  partials: PartialStore;
  pool: ThreadPool;
  capacity: Capacity;
  billing: Billing;
  /** On AWS, the call of the function that runs the task, and the billed requests that it has made so far. */
  invocation?: { startedAt: number; requests: Requests };
  /** Processor time since the run began, where one process runs all of it. */
  cpuSeconds?(): number;
  onWarning?(message: string): void;
  onProgress?(step: Step, index: number, share: number): void;
}

/** What the tasks so far have to say for run.json. It is handed on from step to step. */
export type Ledger = Pick<RunRecord, "tasks" | "warnings" | "inputs">;

export interface Output<T> {
  value: T;
  ledger: Ledger;
}

const OUTPUT_VERSION = 1;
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
  readonly context: Context;
  readonly #run: Run;
  readonly #step: Step;
  readonly #index: number;
  readonly #start: number;
  readonly #traffic = noTraffic();
  readonly #sizes = new Map<string, number>();
  readonly #ledger: Ledger = { tasks: [], warnings: [], inputs: [] };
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
      threads: run.pool.forTask(),
      capacity: run.capacity,
      warn: (message) => {
        this.#ledger.warnings.push(message);
        run.onWarning?.(message);
      },
      progress: (share) => run.onProgress?.(step, index, share),
    };
  }

  inherit(ledger: Ledger): void {
    for (const task of ledger.tasks) this.#ledger.tasks.push(task);
    for (const input of ledger.inputs) this.#ledger.inputs.push(input);
    this.#ledger.warnings.push(...ledger.warnings);
  }

  /** Pairs each task of the step before with its stored output, and fails unless every one is there exactly once. */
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
    if (made) record.requests = addRequests(made, storing, CLOSING_REQUESTS[this.#step]);
    this.context.progress(1);
    return {
      tasks: [...this.#ledger.tasks, record],
      warnings: [...new Set(this.#ledger.warnings)],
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

export function now(): number {
  return performance.timeOrigin + performance.now();
}

export function rounded(seconds: number): number {
  return Math.round(seconds * 10_000) / 10_000;
}
