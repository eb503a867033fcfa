// The AWS runner: one call of a function, working on one run.
import { setFlagsFromString } from "node:v8";
import { loadAnalysis } from "../../shared/analyses/index.ts";
import { WORK } from "../../shared/aws/layout.ts";
import { type RunItem, RunTable } from "../../shared/aws/run-table.ts";
import type { RunRequest } from "../../shared/aws/stack-settings.ts";
import { lambdaCapacity, STEP_FUNCTIONS, threadsFor } from "../../shared/cost/assumptions.ts";
import { addRequests } from "../../shared/cost/requests.ts";
import type { Expectation } from "../../shared/cost/run-cost.ts";
import { InputError } from "../../shared/errors.ts";
import type { Job } from "../../shared/pipeline/job.ts";
import { type FanOut, fannedStep } from "../../shared/pipeline/steps.ts";
import { decodeOutput, now, type Output, type Run } from "../../shared/pipeline/task.ts";
import { ThreadPool } from "../../shared/pipeline/thread-pool.ts";
import { writeObject } from "../../shared/storage/bytes.ts";
import { s3Store } from "../../shared/storage/s3-store.ts";
import type { ObjectStore } from "../../shared/storage/stores.ts";
import { TableStore } from "../../shared/storage/table-store.ts";
import { formatCount } from "../../shared/units.ts";
import { guarded } from "./guard.ts";
import { stack } from "./middleware.ts";

/** The inputs that are folders, and a digest of what they hold. */
export interface Folders {
  uris: string[];
  digest: string;
}

/** The job as it was accepted, with its split size chosen. It is stored once, and every task works from it. */
export interface Admission {
  job: Job;
  startedAt: number;
  predicted?: Expectation;
  folders?: Folders;
}

const ADMISSION_KEY = "admission";
const NEXT_STEP = { plan: "map", gather: "reduce" } as const;

// These outlive the call. While the same plan object is passed to the same threads, they keep their indexes.
let pool: ThreadPool | undefined;
let loaded = { runId: "", values: new Map<string, unknown>() };
/** How long the instance took to start. That is billed with its first call, which may come much later. */
let startUpMilliseconds = performance.now();

// Lambda sizes the young heap by the function's whole memory, and each thread would take as much again.
setFlagsFromString("--max-semi-space-size=8");

function outputKey(step: string, index = 0): string {
  return `output/${step}/${index}`;
}

export class Invocation {
  readonly request: RunRequest;
  readonly startedAt = now() - startUpMilliseconds;
  readonly #requests = addRequests();
  readonly objects: ObjectStore;
  readonly partials: TableStore;
  readonly runs = new RunTable(stack.table, this.#requests);

  constructor(request: RunRequest) {
    startUpMilliseconds = 0;
    this.request = request;
    this.objects = guarded(s3Store(this.#requests), stack, request.runId);
    this.partials = new TableStore(stack, request.runId, this.#requests);
    if (loaded.runId !== request.runId) loaded = { runId: request.runId, values: new Map() };
  }

  setStatus(status: RunItem["status"], detail: string | null = null, badInput = false): Promise<RunItem> {
    return this.runs.update(
      this.request.runId,
      { request: this.request, status, detail, badInput },
      { startedAt: new Date().toISOString() },
    );
  }

  /** A value that never changes once it is stored, so a warm instance need not fetch it again. */
  async #load<T>(key: string, decode: (bytes: Uint8Array) => T): Promise<T | undefined> {
    const bytes = loaded.values.has(key) ? undefined : await this.partials.get(key);
    if (bytes) loaded.values.set(key, decode(bytes));
    return loaded.values.get(key) as T | undefined;
  }

  /** If another call has stored the key first, its value stands. */
  async #save<T>(key: string, bytes: Uint8Array, decode: (bytes: Uint8Array) => T): Promise<T> {
    if (await this.partials.putOnce(key, bytes)) loaded.values.set(key, decode(bytes));
    return this.#need(key, decode);
  }

  async #need<T>(key: string, decode: (bytes: Uint8Array) => T): Promise<T> {
    const value = await this.#load(key, decode);
    if (value === undefined) throw new InputError("The run's working data has expired. Start it again.");
    return value;
  }

  async isAdmitted(): Promise<boolean> {
    return (await this.#load(ADMISSION_KEY, decodeAdmission)) !== undefined;
  }

  admission(): Promise<Admission> {
    return this.#need(ADMISSION_KEY, decodeAdmission);
  }

  async saveAdmission(admission: Admission): Promise<void> {
    await this.#save(ADMISSION_KEY, Buffer.from(JSON.stringify(admission)), decodeAdmission);
  }

  output(step: "plan" | "gather"): Promise<Output<FanOut>> {
    return this.#need(outputKey(step), decodeOutput<FanOut>);
  }

  taskOutputs(step: "map" | "reduce", from: Output<FanOut>): AsyncIterable<Uint8Array> {
    return this.partials.getAll(from.value.tasks.map((_, index) => outputKey(step, index)));
  }

  async withRun<T>(action: (run: Run) => Promise<T>, admission?: Admission): Promise<T> {
    const { setup, prices } = stack;
    const { job, startedAt, predicted } = admission ?? (await this.admission());
    if (pool?.module !== job.analysis) pool?.close();
    if (!pool?.usable) pool = new ThreadPool(threadsFor(setup.memoryMb), job.analysis);
    try {
      return await action({
        analysis: await loadAnalysis(job.analysis),
        job,
        runner: "aws",
        startedAt,
        objects: this.objects,
        partials: this.partials,
        pool,
        capacity: lambdaCapacity(setup.memoryMb),
        billing: { prices, setup, predicted },
        invocation: { startedAt: this.startedAt, requests: this.#requests },
      });
    } catch (error) {
      // Work that is still under way must not run on into the next call.
      pool.close();
      throw error;
    }
  }

  /** Runs plan or gather, unless that is done. Lists in S3 the tasks that follow and are not done, and says where. */
  async fanOut(step: "plan" | "gather", action: (run: Run) => Promise<Uint8Array>): Promise<string> {
    const { value } =
      (await this.#load(outputKey(step), decodeOutput<FanOut>)) ??
      (await this.#save(outputKey(step), await this.withRun(action), decodeOutput<FanOut>));
    if (value.tasks.length > STEP_FUNCTIONS.mostTasks) {
      throw new InputError(
        `This job has more than ${formatCount(STEP_FUNCTIONS.mostTasks)} ${NEXT_STEP[step]} tasks. Raise its splitSize.`,
      );
    }
    const { runId, attempt } = this.request;
    const indexes = [...value.tasks.keys()];
    const done = attempt > 1 ? await this.partials.has(indexes.map((index) => outputKey(NEXT_STEP[step], index))) : [];
    const key = `${WORK}${runId}/tasks/${NEXT_STEP[step]}-${attempt}.json`;
    await writeObject(
      s3Store(),
      `s3://${stack.bucket}/${key}`,
      JSON.stringify(indexes.filter((index) => !done[index]).map((index) => ({ index }))),
    );
    return key;
  }

  /** Returns as little as it can, since the results of all tasks share one payload. */
  async runTask(step: "map" | "reduce", index: number): Promise<0> {
    const output = await this.withRun(async (run) =>
      fannedStep(run, step, (await this.output(step === "map" ? "plan" : "gather")).value, index),
    );
    await this.partials.putOnce(outputKey(step, index), output);
    return 0;
  }
}

function decodeAdmission(bytes: Uint8Array): Admission {
  return JSON.parse(Buffer.from(bytes).toString());
}
