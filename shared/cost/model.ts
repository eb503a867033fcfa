// Predicts the time and the usage of a workload on AWS.

import { formatBytes, formatCount, formatSeconds, MIB } from "../base/units.ts";
import type { Requests, Setup } from "../pipeline/cost-record.ts";
import { runsAlone, type Step } from "../pipeline/run-record.ts";
import { sum } from "../stats/summaries.ts";
import { addTraffic, tally } from "../storage/traffic.ts";
import { LAMBDA, STEP_FUNCTIONS, threadsFor } from "./assumptions.ts";
import type { Usage } from "./bill.ts";
import {
  addRequests,
  COPIES_AT_ONCE,
  COPY_BYTES,
  getting,
  LEAST_PART_BYTES,
  putting,
  repeated,
  requestsOf,
} from "./requests.ts";
import { atWidth, type Load, NARROW_BITS, type Stage } from "./stages.ts";

/** The defaults of a stack. They fit the quotas of a new account. */
export const DEFAULT_SETUP: Setup = { memoryMb: 3008, architecture: "arm64", concurrency: 8 };

export interface Pace {
  /** The time of a Lambda vCPU, for each second that the workload states. */
  slowdown: number;
  /** Multiplies each task's whole time. It comes from finished runs. */
  correction: number;
}

export interface Prediction {
  seconds: number;
  /** Summed over all tasks. */
  taskSeconds: number;
  tasks: number;
  usage: Usage;
  /** Why the job cannot run in this way, if so. */
  obstacle?: string;
}

/** The sizes of a run's stored settings, and of a task's entry in the ledger that travels with each output. */
const SETTINGS_BYTES = 1500;
const LEDGER_BYTES = 470;

type HandlerRequests = Record<"opening" | "closing", Partial<Requests>>;

/** Storing a round's task list, which the state machine reads, and noting the round in the run's item. */
const LISTING_REQUESTS = { s3Writes: 1, s3Reads: 1, tableWrites: 1 };

const HANDLER_REQUESTS: Record<string, HandlerRequests> = {
  // The job file, the run's status, and whether an earlier attempt has done the step.
  plan: { opening: { s3Reads: 2, tableWrites: 3, tableReads: 3 }, closing: LISTING_REQUESTS },
  gather: { opening: { tableReads: 1 }, closing: LISTING_REQUESTS },
  // Whether the run has finished already; its summary, the dashboard, and a listing of the working data.
  publish: { opening: { tableReads: 1 }, closing: { s3Writes: 2, tableWrites: 6, tableReads: 2 } },
};

/** What a step's handler asks for before the analysis's own work, and after it. */
export function handlerRequests(step: Step): HandlerRequests {
  return runsAlone(step) ? HANDLER_REQUESTS[step] : { opening: {}, closing: {} };
}

interface Transfer {
  requests: Requests;
  /** Network round trips. A value in DynamoDB is one, however many units it costs. */
  trips: number;
  bytes: number;
}

function transferSeconds({ requests, trips, bytes }: Transfer, vcpus: number): { waiting: number; streaming: number } {
  const s3 = requests.s3Reads + requests.s3Writes;
  const overlap = Math.min(LAMBDA.requestsAtOnce, Math.max(1, (s3 + trips) / LAMBDA.requestsAtOnce));
  return {
    waiting: (s3 * LAMBDA.s3RequestSeconds + trips * LAMBDA.tableRequestSeconds) / overlap,
    streaming: bytes / (LAMBDA.bytesPerSecond * Math.min(1, vcpus)),
  };
}

export function ledgerBytes(earlierTasks: number): number {
  return LEDGER_BYTES * (1 + 0.9 * earlierTasks);
}

/** A step that runs alone also stores the ledger of all tasks before it. */
function storedBytes(stages: Stage[], at: number, { outputBytes }: Load): number {
  const earlier = runsAlone(stages[at].step) ? stages.slice(0, at) : [];
  return outputBytes + ledgerBytes(sum(earlier.map(({ tasks }) => tasks)));
}

function transferOf(stages: Stage[], at: number, load: Load): Transfer {
  const { step } = stages[at];
  const { reads, results, writes, partialReads, partialWrites } = load;
  const received = at > 0 && !runsAlone(stages[at - 1].step) ? stages[at - 1].loads : [];
  const output = step === "publish" ? 0 : storedBytes(stages, at, load);
  const { opening, closing } = handlerRequests(step);
  return {
    requests: addRequests(
      opening,
      requestsOf(load),
      received.reduce(
        (total, one) => addRequests(total, repeated(getting(one.outputBytes + LEDGER_BYTES), one.tasks)),
        {},
      ),
      output > 0 ? putting(output) : {},
      closing,
    ),
    trips: 1 + partialReads.count + partialWrites.count + sum(received.map(({ tasks }) => tasks)) / 4,
    bytes:
      output +
      sum([reads, results, writes, partialReads, partialWrites].map(({ bytes }) => bytes)) +
      sum(received.map((one) => one.outputBytes * one.tasks)),
  };
}

/** What each new Lambda instance loads once: the run's settings, and what the last step to run alone has listed. */
function startingTransfer(stages: Stage[], at: number): Transfer {
  const source = stages.slice(0, at).findLastIndex(({ step }) => runsAlone(step));
  if (source < 0) return { requests: addRequests(), trips: 0, bytes: 0 };
  const bytes = storedBytes(stages, source, stages[source].loads[0]);
  return { requests: addRequests(getting(SETTINGS_BYTES), getting(bytes)), trips: 2, bytes };
}

/** A piece too small to be a part is read, and written with the rest of its result. */
function readingSmallPieces(load: Load): Load {
  const { joins } = load;
  if (joins.bytes >= LEAST_PART_BYTES * joins.count) return load;
  return { ...load, ...addTraffic({ ...load, joins: undefined }, { reads: joins, results: tally(0, joins.bytes) }) };
}

/** Pieces are copied within S3, many at a time. */
function joiningSeconds({ joins }: Load): number {
  const copies = Math.max(1, joins.count, joins.bytes / COPY_BYTES);
  return joins.bytes / (LAMBDA.copiedBytesPerSecond * Math.min(COPIES_AT_ONCE, copies));
}

function findObstacle({ step, loads, tasks }: Stage, longest: number, { memoryMb }: Setup): string | undefined {
  const threads = threadsFor(memoryMb);
  const memory = loads.reduce((most, { memoryBytes, threadMemoryBytes }) => {
    return Math.max(
      most,
      LAMBDA.runtimeBytes + memoryBytes + threads * LAMBDA.threadBytes + (threads - 1) * threadMemoryBytes,
    );
  }, 0);
  if (memory > memoryMb * MIB)
    return `a ${step} task would need ${formatBytes(memory)} of memory, and has ${formatBytes(memoryMb * MIB)}`;
  if (longest > LAMBDA.safeShare * LAMBDA.timeoutSeconds)
    return `a ${step} task would take ${formatSeconds(longest)}, too near or beyond Lambda's limit of 15 min`;
  if (tasks > STEP_FUNCTIONS.mostTasks)
    return `the ${step} round would have more than ${formatCount(STEP_FUNCTIONS.mostTasks)} tasks`;
  return undefined;
}

function predictStage(stages: Stage[], at: number, setup: Setup, pace: Pace) {
  const { loads, tasks } = stages[at];
  const vcpus = setup.memoryMb / LAMBDA.vcpuMb;
  const instances = Math.min(tasks, setup.concurrency);
  const starting = startingTransfer(stages, at);
  const start = pace.correction * (LAMBDA.coldStartSeconds + sum(Object.values(transferSeconds(starting, vcpus))));
  let requests = repeated(starting.requests, instances);
  let busy = 0;
  let longest = 0;
  for (const load of loads.map(readingSmallPieces)) {
    const transfer = transferOf(stages, at, load);
    const { waiting, streaming } = transferSeconds(transfer, vcpus);
    const { serialSeconds, parallelSeconds } = atWidth(load, NARROW_BITS, LAMBDA.vectorBits[setup.architecture]);
    const computing = pace.slowdown * (serialSeconds / Math.min(1, vcpus) + parallelSeconds / vcpus);
    // Input streams in while the threads work, so the slower of the two sets the pace.
    const seconds = pace.correction * (waiting + Math.max(computing, streaming) + joiningSeconds(load));
    requests = addRequests(requests, repeated(transfer.requests, load.tasks));
    busy += seconds * load.tasks;
    longest = Math.max(longest, seconds);
  }
  const laterWaves = (Math.ceil(tasks / instances) - 1) * (busy / tasks + STEP_FUNCTIONS.secondsPerState);
  return {
    seconds:
      STEP_FUNCTIONS.secondsPerState + start + longest + Math.max(laterWaves, tasks / STEP_FUNCTIONS.childrenPerSecond),
    taskSeconds: busy + instances * start,
    requests,
    obstacle: findObstacle(stages[at], start + longest, setup),
  };
}

/** Adds what surrounds the tasks: the trigger, the state machine and the logs. */
export function usageOf(stages: Stage[], taskSeconds: number, requests: Requests, memoryMb: number): Usage {
  const invocations = 1 + sum(stages.map(({ tasks }) => tasks));
  const transitionsOf = ({ step, tasks }: Stage): number => {
    if (!runsAlone(step)) return 1 + STEP_FUNCTIONS.transitionsPerTask * tasks;
    return step === "plan" ? 1 : STEP_FUNCTIONS.transitionsPerGather;
  };
  const total = (of: (load: Load) => number): number =>
    sum(stages.flatMap(({ loads }) => loads.map((load) => load.tasks * of(load))));
  return {
    ...requests,
    gbSeconds: (taskSeconds * memoryMb + LAMBDA.triggerSeconds * LAMBDA.triggerMb) / 1024,
    invocations,
    transitions: sum(stages.map(transitionsOf)),
    logBytes: LAMBDA.logBytesPerInvocation * invocations,
    readBytes: total(({ reads }) => reads.bytes),
    resultBytes: total(({ results, joins }) => results.bytes + joins.bytes),
  };
}

export function predict(stages: Stage[], setup: Setup, pace: Pace): Prediction {
  const predicted = stages.map((_, at) => predictStage(stages, at, setup, pace));
  const taskSeconds = sum(predicted.map((stage) => stage.taskSeconds));
  return {
    seconds: sum(predicted.map(({ seconds }) => seconds)),
    taskSeconds,
    tasks: sum(stages.map(({ step, tasks }) => (runsAlone(step) ? 0 : tasks))),
    usage: usageOf(stages, taskSeconds, addRequests(...predicted.map(({ requests }) => requests)), setup.memoryMb),
    obstacle: predicted.find(({ obstacle }) => obstacle)?.obstacle,
  };
}
