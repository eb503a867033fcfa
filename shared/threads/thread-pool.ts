import type { Worker } from "node:worker_threads";
import { InputError } from "../base/errors.ts";
import { useBuild } from "./kernel.ts";
import { startThreads } from "./start-threads.ts";
import { buffersToMove, type Call, type Reply, residentId } from "./thread-messages.ts";

/** A module's functions as they are called from another thread. */
export type Remote<Module> = {
  [Name in keyof Module]: Module[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

export interface Threads {
  readonly count: number;
  /** How many calls this task should keep under way so that, with those of the other tasks, no thread waits. */
  readonly width: number;
  /** Whether one call of each task would leave a thread idle. */
  readonly hasSpare: boolean;
  /** Seconds that threads have spent on this task's calls. */
  readonly busySeconds: number;
  /** The functions of the analysis's work.ts. Each call runs on the next free thread. */
  work<Module>(): Remote<Module>;
}

interface Pending {
  name: string;
  args: unknown[];
  settle(reply: Reply): void;
}

interface Thread {
  worker: Worker;
  /** Sent and not yet answered, oldest first. */
  running: Pending[];
  /** The ids of the resident arguments that it holds, least recently used first. */
  residents: Set<number>;
}

const RESIDENTS_PER_THREAD = 4;

/**
 * Worker threads that keep their indexes between calls. General-purpose pools clone every argument for
 * every call and leave a thread idle while its reply travels, and both show at thousands of calls a second.
 */
export class ThreadPool {
  readonly count: number;
  /** The folder whose work.ts the threads run: an analysis, or "compression". */
  readonly module: string;
  /** Of the vectors in the threads' kernel. */
  readonly vectorBits: 128 | 256;
  readonly #threads: Thread[];
  readonly #waiting: Pending[] = [];
  #busyTasks = 0;
  #fault: Error | undefined;

  constructor(count: number, module: string, { workers, wide } = startThreads(count, module)) {
    this.count = count;
    this.module = module;
    this.#threads = workers.map((worker) => this.#listenTo(worker));
    this.vectorBits = wide ? 256 : 128;
    if (wide) useBuild(module, wide);
  }

  /** False once the pool is closed or has lost a thread. */
  get usable(): boolean {
    return this.#fault === undefined;
  }

  /** A view of the pool that adds up the time of one task's calls. */
  forTask(): Threads {
    const pool = this;
    let calls = 0;
    const threads = {
      count: this.count,
      get width(): number {
        return Math.ceil(pool.count / Math.max(1, pool.#busyTasks)) + 2;
      },
      get hasSpare(): boolean {
        return pool.#busyTasks + Number(calls === 0) < pool.count;
      },
      busySeconds: 0,
      work: <Module>(): Remote<Module> =>
        new Proxy({} as Remote<Module>, {
          get:
            (_, name: string) =>
            async (...args: unknown[]) => {
              if (calls++ === 0) this.#busyTasks++;
              const reply = await new Promise<Reply>((settle) => this.#submit({ name, args, settle }));
              if (--calls === 0) this.#busyTasks--;
              threads.busySeconds += reply.seconds;
              if ("value" in reply) return reply.value;
              if (reply.fault.name === "InputError") throw new InputError(reply.fault.message);
              throw Object.assign(new Error(reply.fault.message), { stack: reply.fault.stack });
            },
        }),
    };
    return threads;
  }

  /** Stops the threads. Calls that are under way fail. */
  close(): void {
    this.#fail(new Error("The run was stopped."));
  }

  #listenTo(worker: Worker): Thread {
    const thread: Thread = { worker, running: [], residents: new Set() };
    worker.on("message", (reply: Reply) => {
      const pending = thread.running.shift();
      if (thread.running.length === 0) worker.unref();
      this.#dispatch();
      pending?.settle(reply);
    });
    worker.on("error", (error: Error) => this.#fail(new Error(`A worker thread died: ${error.message}`)));
    worker.on("exit", (code) => this.#fail(new Error(`A worker thread died with exit code ${code}.`)));
    worker.unref();
    return thread;
  }

  #submit(pending: Pending): void {
    this.#waiting.push(pending);
    if (this.#fault) this.#fail(this.#fault);
    else this.#dispatch();
  }

  // A busy thread is handed its next call early only while enough calls wait to keep the others busy too.
  #dispatch(): void {
    while (this.#waiting.length > 0) {
      const thread = this.#threads.reduce((a, b) => (b.running.length < a.running.length ? b : a));
      if (thread.running.length > (this.#waiting.length >= this.count ? 1 : 0)) return;
      this.#send(thread, this.#waiting.shift() as Pending);
    }
  }

  #send(thread: Thread, pending: Pending): void {
    const call: Call = {
      name: pending.name,
      args: [...pending.args],
      residents: [],
      forget: [],
    };
    pending.args.forEach((arg, position) => {
      const id = residentId(arg);
      if (id === undefined) return;
      const isNew = !thread.residents.delete(id);
      thread.residents.add(id);
      call.residents.push({ position, id, isNew });
      if (!isNew) call.args[position] = undefined;
    });
    for (const id of thread.residents) {
      if (thread.residents.size <= Math.max(RESIDENTS_PER_THREAD, call.residents.length)) break;
      thread.residents.delete(id);
      call.forget.push(id);
    }
    thread.running.push(pending);
    thread.worker.ref();
    try {
      thread.worker.postMessage(call, buffersToMove(pending.args));
    } catch (error) {
      this.#fail(error as Error);
    }
  }

  #fail(error: Error): void {
    if (!this.#fault) for (const { worker } of this.#threads) void worker.terminate();
    this.#fault ??= error;
    const { name, message, stack } = this.#fault;
    const stranded = [...this.#threads.flatMap((thread) => thread.running.splice(0)), ...this.#waiting.splice(0)];
    for (const pending of stranded) pending.settle({ fault: { name, message, stack }, seconds: 0 });
  }
}
