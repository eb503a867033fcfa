// What the model takes AWS to be like. None of it was measured on AWS. docs/cost.md lists it for users.

import { GIB, MIB } from "../base/units.ts";
import type { Capacity } from "../pipeline/context.ts";

export const LAMBDA = {
  timeoutSeconds: 900,
  /** The memory that comes with one vCPU. */
  vcpuMb: 1769,
  mostMb: 10_240,
  /** The share of the timeout that a task may be predicted to take. */
  safeShare: 0.8,
  /** How much longer a vCPU takes than a core of the machine that timed the kernel, until runs on AWS say better. */
  slowdown: { arm64: 1.6, x86_64: 1.4 },
  /** Lambda's x86 processors have AVX2, which the kernels' wide builds need. */
  vectorBits: { arm64: 128, x86_64: 256 },
  coldStartSeconds: 0.6,
  /** Between Lambda and S3, with one vCPU or more. */
  bytesPerSecond: 75e6,
  /** Within S3, for each part that is being copied. */
  copiedBytesPerSecond: 50e6,
  s3RequestSeconds: 0.03,
  tableRequestSeconds: 0.008,
  /** How many requests a task with many has under way at once. */
  requestsAtOnce: 8,
  runtimeBytes: 130 * MIB,
  threadBytes: 40 * MIB,
  logBytesPerInvocation: 1200,
  /** The trigger's one call. */
  triggerMb: 256,
  triggerSeconds: 1,
} as const;

export const STEP_FUNCTIONS = {
  /** Gather or publish, and the two choices before it. Plan and each round's map are one more each. */
  transitionsPerGather: 3,
  /** The start of a child workflow, and its one state. */
  transitionsPerTask: 2,
  secondsPerState: 0.15,
  childrenPerSecond: 100,
  /** Each child's output is part of its map's result, which may not pass 256 KiB. */
  mostTasks: 50_000,
} as const;

export const WIDE_VECTORS = {
  /** How many times as fast a loop is with 256 bits as with 128. */
  gain: 1.9,
  /** The share of such loops in the threads' time, where the analysis states none. */
  recordedShare: 0.8,
} as const;

/** How long the bucket keeps an upload. */
export const KEPT_DAYS = 15;

export function threadsFor(memoryMb: number): number {
  return Math.max(1, Math.ceil(memoryMb / LAMBDA.vcpuMb - 0.1));
}

/** Beyond these sizes no setting helps: one stream could not be read, or the pieces of a result joined, within the timeout. */
export function lambdaCapacity(memoryMb: number): Capacity {
  return {
    unsplitBytes: 16 * GIB,
    resultBytes: 1024 * GIB,
    memoryBytes: memoryMb * MIB,
    cores: Number.POSITIVE_INFINITY,
  };
}
