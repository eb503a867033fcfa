// Predicts the time and the usage of a workload on AWS.
import { STEPS, type Step } from "../pipeline/analysis.ts";
import type { Load, Workload } from "../pipeline/forecast.ts";
import { sum } from "../stats/summaries.ts";
import { formatBytes, formatCount, formatSeconds, MIB } from "../units.ts";
import { LAMBDA, STEP_FUNCTIONS, threadsFor } from "./assumptions.ts";
import type { Architecture, Usage } from "./bill.ts";
import { addRequests, getting, putting, type Requests, repeated, requestsOf } from "./requests.ts";

export interface Setup {
  memoryMb: number;
  architecture: Architecture;
  concurrency: number;
}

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
const LEDGER_BYTES = 410;

/** What a step's handler asks for once its task has ended: the task list, or the run's status and the dashboard. */
export const CLOSING_REQUESTS: Record<Step, Partial<Requests>> = {
  plan: { s3Writes: 1, s3Reads: 1 },
  map: {},
  gather: { s3Writes: 1, s3Reads: 1 },
  reduce: {},
  publish: { s3Writes: 1, tableWrites: 6, tableReads: 2 },
};

/** And what it asks for before: the job file, the run's status, and whether an earlier attempt has done the step. */
const OPENING_REQUESTS: Record<Step, Partial<Requests>> = {
  plan: { s3Reads: 2, tableWrites: 3, tableReads: 3 },
  map: {},
  gather: { tableReads: 1 },
  reduce: {},
  publish: {},
};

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

function countTasks(loads: Load[]): number {
  return sum(loads.map(({ tasks }) => tasks));
}

export function ledgerBytes(earlierTasks: number): number {
  return LEDGER_BYTES * (1 + 0.9 * earlierTasks);
}

/** Gather also stores the ledger of all tasks before it. */
function storedBytes(workload: Workload, step: Step, load: Load): number {
  return load.outputBytes + ledgerBytes(step === "gather" ? 1 + countTasks(workload.map) : 0);
}

function transferOf(workload: Workload, step: Step, load: Load): Transfer {
  const { reads, results, partialReads, partialWrites } = load.traffic ?? {};
  const received = (step === "gather" && workload.map) || (step === "publish" && workload.reduce) || [];
  const output = step === "publish" ? 0 : storedBytes(workload, step, load);
  return {
    requests: addRequests(
      OPENING_REQUESTS[step],
      requestsOf(load.traffic ?? {}),
      ...received.map((one) => repeated(getting(one.outputBytes + LEDGER_BYTES), one.tasks)),
      output > 0 ? putting(output) : {},
      CLOSING_REQUESTS[step],
    ),
    trips: 1 + (partialReads?.count ?? 0) + (partialWrites?.count ?? 0) + countTasks(received) / 4,
    bytes:
      output +
      sum([reads, results, partialReads, partialWrites].map((tally) => tally?.bytes ?? 0)) +
      sum(received.map((one) => one.outputBytes * one.tasks)),
  };
}

/** What each new Lambda instance loads once: the run's settings, and the output of plan or of gather. */
function startingTransfer(workload: Workload, step: Step): Transfer {
  if (step === "plan") return { requests: addRequests(), trips: 0, bytes: 0 };
  const source = step === "map" || step === "gather" ? "plan" : "gather";
  const bytes = sum(workload[source].map((load) => storedBytes(workload, source, load)));
  return { requests: addRequests(getting(SETTINGS_BYTES), getting(bytes)), trips: 2, bytes };
}

function findObstacle(step: Step, loads: Load[], longest: number, { memoryMb }: Setup): string | undefined {
  const threads = threadsFor(memoryMb);
  const memory = loads.reduce((most, { memoryBytes = 0, threadMemoryBytes = 0 }) => {
    return Math.max(
      most,
      LAMBDA.runtimeBytes + memoryBytes + threads * LAMBDA.threadBytes + (threads - 1) * threadMemoryBytes,
    );
  }, 0);
  if (memory > memoryMb * MIB)
    return `a ${step} task would need ${formatBytes(memory)} of memory, and has ${formatBytes(memoryMb * MIB)}`;
  if (longest > LAMBDA.safeShare * LAMBDA.timeoutSeconds)
    return `a ${step} task would take ${formatSeconds(longest)}, too near or beyond Lambda's limit of 15 min`;
  if (countTasks(loads) > STEP_FUNCTIONS.mostTasks)
    return `the ${step} step would have more than ${formatCount(STEP_FUNCTIONS.mostTasks)} tasks`;
  return undefined;
}

function predictStep(workload: Workload, step: Step, setup: Setup, pace: Pace) {
  const loads = workload[step].filter(({ tasks }) => tasks > 0);
  const vcpus = setup.memoryMb / LAMBDA.vcpuMb;
  const tasks = countTasks(loads);
  const instances = Math.min(tasks, setup.concurrency);
  const starting = startingTransfer(workload, step);
  const start = pace.correction * (LAMBDA.coldStartSeconds + sum(Object.values(transferSeconds(starting, vcpus))));
  let requests = repeated(starting.requests, instances);
  let busy = 0;
  let longest = 0;
  for (const load of loads) {
    const transfer = transferOf(workload, step, load);
    const { waiting, streaming } = transferSeconds(transfer, vcpus);
    const computing = pace.slowdown * (load.serialSeconds / Math.min(1, vcpus) + load.parallelSeconds / vcpus);
    // Input streams in while the threads work, so the slower of the two sets the pace.
    const seconds = pace.correction * (waiting + Math.max(computing, streaming));
    requests = addRequests(requests, repeated(transfer.requests, load.tasks));
    busy += seconds * load.tasks;
    longest = Math.max(longest, seconds);
  }
  const laterWaves =
    tasks === 0 ? 0 : (Math.ceil(tasks / instances) - 1) * (busy / tasks + STEP_FUNCTIONS.secondsPerState);
  return {
    seconds:
      STEP_FUNCTIONS.secondsPerState +
      (tasks === 0 ? 0 : start + longest + Math.max(laterWaves, tasks / STEP_FUNCTIONS.childrenPerSecond)),
    taskSeconds: busy + instances * start,
    requests,
    obstacle: findObstacle(step, loads, start + longest, setup),
  };
}

/** Adds what surrounds the tasks: the trigger, the state machine and the logs. */
export function usageOf(taskSeconds: number, fannedTasks: number, requests: Requests, memoryMb: number): Usage {
  const invocations = fannedTasks + ["trigger", "plan", "gather", "publish"].length;
  return {
    ...requests,
    gbSeconds: (taskSeconds * memoryMb + LAMBDA.triggerSeconds * LAMBDA.triggerMb) / 1024,
    invocations,
    transitions: STEP_FUNCTIONS.transitionsPerRun + STEP_FUNCTIONS.transitionsPerTask * fannedTasks,
    logBytes: LAMBDA.logBytesPerInvocation * invocations,
  };
}

export function predict(workload: Workload, setup: Setup, pace: Pace): Prediction {
  const steps = STEPS.map((step) => predictStep(workload, step, setup, pace));
  const taskSeconds = sum(steps.map((step) => step.taskSeconds));
  const tasks = countTasks(workload.map) + countTasks(workload.reduce);
  return {
    seconds: sum(steps.map(({ seconds }) => seconds)),
    taskSeconds,
    tasks,
    usage: usageOf(taskSeconds, tasks, addRequests(...steps.map(({ requests }) => requests)), setup.memoryMb),
    obstacle: steps.find(({ obstacle }) => obstacle)?.obstacle,
  };
}

/** The processor time of a workload, and the part of it that no number of threads and tasks can share. */
export function computeSeconds(workload: Workload): { total: number; serial: number } {
  const of = (load: Load): number => load.tasks * (load.serialSeconds + load.parallelSeconds);
  const longestSerial = (loads: Load[]): number =>
    loads.reduce((most, { serialSeconds }) => Math.max(most, serialSeconds), 0);
  return {
    total: sum(STEPS.flatMap((step) => workload[step].map(of))),
    serial: sum(STEPS.map((step) => longestSerial(workload[step]))),
  };
}
