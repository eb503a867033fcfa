import { offerThreads } from "../shared/local/early-threads.ts";
import type { StartedThreads } from "../shared/threads/start-threads.ts";
import { runProgram } from "./program.ts";

export function start(threads?: StartedThreads): Promise<void> {
  if (threads) offerThreads(threads);
  return runProgram();
}
