import { parentPort } from "node:worker_threads";
import { useBuild } from "./kernel.ts";
import { buffersToMove, type Call, type Reply, type WideBuild } from "./thread-messages.ts";

/** The body of a pool thread: answers calls, one at a time. The build joins it to each FOLDER/work.ts. */
export function serveCalls(functions: Record<string, (...args: unknown[]) => unknown>): void {
  const kept = new Map<number, unknown>();

  async function answer({ name, args, residents, forget }: Call): Promise<void> {
    for (const id of forget) kept.delete(id);
    for (const { position, id, isNew } of residents) {
      if (isNew) kept.set(id, args[position]);
      else args[position] = kept.get(id);
    }
    const start = performance.now();
    const seconds = (): number => (performance.now() - start) / 1000;
    try {
      const value = await functions[name](...args);
      parentPort?.postMessage({ value, seconds: seconds() } satisfies Reply, buffersToMove([value]));
    } catch (error) {
      const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
      parentPort?.postMessage({ fault: { name, message, stack }, seconds: seconds() } satisfies Reply);
    }
  }

  let queue = Promise.resolve();
  parentPort?.on("message", (message: Call | WideBuild) => {
    if ("module" in message) useBuild(message.name, message.module);
    else queue = queue.then(() => answer(message));
  });
}
