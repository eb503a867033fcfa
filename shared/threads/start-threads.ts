// Starts the threads of a pool. It needs so little else that the command can do it before it has loaded.
import { Worker } from "node:worker_threads";
import { assetUrl } from "../base/assets.ts";
import type { WideBuild } from "./thread-messages.ts";
import { wideKernel } from "./wide-kernels.ts";

export interface StartedThreads {
  /** The folder whose work.ts they run. */
  module: string;
  workers: Worker[];
  /** The wide build of its kernel, if they have been given one. */
  wide?: WebAssembly.Module;
}

/** V8's default grows to several times this, which costs memory and page faults and saves no time. */
const YOUNG_HEAP_MB = 24;

export function startThreads(count: number, module: string): StartedThreads {
  // The check comes first. A thread that starts under its flags cannot use the bytecode of Node's own modules.
  const wide = wideKernel(module);
  const workers = Array.from({ length: count }, () => {
    const worker = new Worker(assetUrl("thread.cjs"), {
      workerData: module,
      // Flags such as --input-type belong to the program that uses the library, and would stop a worker.
      execArgv: process.execArgv.filter((flag) => /^--cpu-prof($|-\w+=)/.test(flag)),
      // Threads print nothing, and connecting them to the terminal takes time.
      stdout: true,
      stderr: true,
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
    });
    if (wide) worker.postMessage({ name: module, module: wide } satisfies WideBuild);
    return worker;
  });
  return { module, workers, wide };
}
