import { parentPort, workerData } from "node:worker_threads";
import { buffersToMove, type Call, type Reply } from "./thread-messages.ts";

export type WorkModule = Record<string, (...args: unknown[]) => unknown>;

/** The body of a pool thread: answers calls, one at a time, with the functions of the modules that `load` finds. */
export function serveCalls(load: (module: string) => Promise<WorkModule>): void {
  const kept = new Map<number, unknown>();
  const modules = new Map<string, WorkModule>();

  async function answer({ module, name, args, residents, forget }: Call): Promise<void> {
    for (const id of forget) kept.delete(id);
    for (const { position, id, isNew } of residents) {
      if (isNew) kept.set(id, args[position]);
      else args[position] = kept.get(id);
    }
    const start = performance.now();
    const seconds = (): number => (performance.now() - start) / 1000;
    try {
      const functions = modules.get(module) ?? (await load(module));
      modules.set(module, functions);
      const value = await functions[name](...args);
      parentPort?.postMessage({ value, seconds: seconds() } satisfies Reply, buffersToMove([value]));
    } catch (error) {
      const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
      parentPort?.postMessage({ fault: { name, message, stack }, seconds: seconds() } satisfies Reply);
    }
  }

  // A module that cannot be loaded fails the first call instead.
  let queue: Promise<unknown> = workerData ? load(workerData).catch(() => {}) : Promise.resolve();
  parentPort?.on("message", (call: Call) => {
    queue = queue.then(() => answer(call));
  });
}
