import { startThreadsEarly } from "../shared/local/early-threads.ts";

/** The threads start while the rest of the program loads. */
export async function start(): Promise<void> {
  startThreadsEarly(process.argv.slice(2));
  await (await import("./program.ts")).runProgram();
}
