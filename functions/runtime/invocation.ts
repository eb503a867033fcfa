// The AWS runner: one call of a function, working on one run.
import { setFlagsFromString } from "node:v8";
import { parseJob } from "../../shared/analyses/jobs.ts";
import { INDEXES, WORK, workFolder } from "../../shared/aws/layout.ts";
import { type RunItem, RunTable } from "../../shared/aws/run-table.ts";
import { s3Indexes } from "../../shared/aws/s3/index-store.ts";
import { s3Pieces } from "../../shared/aws/s3/piece-store.ts";
import { s3Store } from "../../shared/aws/s3/store.ts";
import type { RunRequest } from "../../shared/aws/stack-settings.ts";
import { TableStore } from "../../shared/aws/table-store.ts";
import { InputError } from "../../shared/base/errors.ts";
import { formatCount } from "../../shared/base/units.ts";
import { lambdaCapacity, STEP_FUNCTIONS, threadsFor } from "../../shared/cost/assumptions.ts";
import { addRequests } from "../../shared/cost/requests.ts";
import type { Expectation, Placement } from "../../shared/pipeline/cost-record.ts";
import type { Job } from "../../shared/pipeline/job.ts";
import { type Listing, taskStep } from "../../shared/runner/steps.ts";
import { decodeOutput, now, OUTPUT_VERSION, type Output, type Run, setClock } from "../../shared/runner/task.ts";
import { writeObject } from "../../shared/storage/bytes.ts";
import type { ObjectStore } from "../../shared/storage/stores.ts";
import { ThreadPool } from "../../shared/threads/thread-pool.ts";
import type { NextRound } from "./events.ts";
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
  placement?: Placement;
  warnings?: string[];
}

const ADMISSION_KEY = "admission";

// These outlive the call. While the same plan object is passed to the same threads, they keep their indexes.
let pool: ThreadPool | undefined;
let loaded = { runId: "", values: new Map<string, unknown>() };
/** How long the instance took to start. That is billed with its first call, which may come much later. */
let startUpMilliseconds = performance.now();

// Lambda sizes the young heap by the function's whole memory, and each thread would take as much again.
setFlagsFromString("--max-semi-space-size=8");

/** Outputs of another version lie under other keys, so a run that is resumed after an upgrade repeats its tasks. */
function outputKey(round: string, index: number): string {
  return `v${OUTPUT_VERSION}/output/${round}/${index}`;
}

function listingKey(listing: number): string {
  return `v${OUTPUT_VERSION}/listing/${listing}`;
}

export class Invocation {
  readonly request: RunRequest;
  readonly startedAt: number;
  readonly requests = addRequests();
  readonly objects: ObjectStore;
  readonly partials: TableStore;
  readonly runs = new RunTable(stack.table, this.requests);

  constructor(request: RunRequest) {
    setClock();
    this.startedAt = now() - startUpMilliseconds;
    startUpMilliseconds = 0;
    this.request = request;
    this.objects = guarded(s3Store(this.requests), stack, request.runId);
    this.partials = new TableStore(stack, request.runId, this.requests);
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

  listing(listing: number): Promise<Output<Listing>> {
    return this.#need(listingKey(listing), decodeOutput<Listing>);
  }

  taskOutputs({ round, tasks }: Listing): AsyncIterable<Uint8Array> {
    return this.partials.getAll(tasks.map((_, index) => outputKey(round, index)));
  }

  async withRun<T>(action: (run: Run) => Promise<T>, admission?: Admission): Promise<T> {
    const { setup, prices } = stack;
    const { startedAt, predicted, placement, ...admitted } = admission ?? (await this.admission());
    // An earlier version may have admitted the job, and then it lacks the defaults of later fields.
    const { analysis, job } = await parseJob(admitted.job);
    const workStore = s3Store(this.requests);
    if (pool?.module !== job.analysis) pool?.close();
    if (!pool?.usable) pool = new ThreadPool(threadsFor(setup.memoryMb), job.analysis);
    try {
      return await action({
        analysis,
        job,
        runner: "aws",
        startedAt,
        objects: this.objects,
        partials: this.partials,
        pieces: s3Pieces(workStore, `${workFolder(stack.bucket, this.request.runId)}pieces/`),
        indexes: s3Indexes(workStore, `s3://${stack.bucket}/${INDEXES}`),
        pool,
        capacity: lambdaCapacity(setup.memoryMb),
        billing: { prices, setup, predicted, placement },
        invocation: { startedAt: this.startedAt, requests: this.requests },
      });
    } catch (error) {
      // Work that is still under way must not run on into the next call.
      pool.close();
      throw error;
    }
  }

  /** Runs plan or a gather, unless that is done, and lists in S3 those of the next round's tasks that are not. */
  async fanOut(listing: number, step: (run: Run) => Promise<Uint8Array>): Promise<NextRound> {
    const { value } =
      (await this.#load(listingKey(listing), decodeOutput<Listing>)) ??
      (await this.#save(listingKey(listing), await this.withRun(step), decodeOutput<Listing>));
    const { round, isLast, tasks } = value;
    if (tasks.length > STEP_FUNCTIONS.mostTasks) {
      throw new InputError(
        `This job has more than ${formatCount(STEP_FUNCTIONS.mostTasks)} ${round} tasks. Raise its splitSize.`,
      );
    }
    const { runId, attempt } = this.request;
    const done = attempt > 1 ? await this.partials.has(tasks.map((_, index) => outputKey(round, index))) : [];
    const left = [...tasks.keys()].filter((index) => !done[index]).map((index) => ({ index }));
    const next = { request: this.request, listing, round, isLast };
    if (left.length === 0) return next;
    const taskList = `${WORK}${runId}/tasks/${round}-${attempt}.json`;
    await Promise.all([
      writeObject(s3Store(), `s3://${stack.bucket}/${taskList}`, JSON.stringify(left)),
      this.runs.update(runId, { round }),
    ]);
    return { ...next, taskList };
  }

  /** Returns as little as it can, since the results of all tasks share one payload. */
  async runTask(listing: number, index: number): Promise<0> {
    const { value } = await this.listing(listing);
    const output = await this.withRun((run) => taskStep(run, value, index));
    await this.partials.putOnce(outputKey(value.round, index), output);
    return 0;
  }
}

function decodeAdmission(bytes: Uint8Array): Admission {
  return JSON.parse(Buffer.from(bytes).toString());
}
