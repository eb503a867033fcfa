import { CommanderError } from "commander";
import { codeOf, InputError, messageOf } from "../shared/base/errors.ts";
import { defineProgram } from "./commands/index.ts";

export async function runProgram(): Promise<void> {
  // Exiting, as opposed to dying of the signal, lets temporary files be removed.
  for (const [signal, code] of Object.entries({ SIGHUP: 129, SIGINT: 130, SIGTERM: 143 })) {
    process.on(signal, () => process.exit(code));
  }

  // A reader such as `head` may close the pipe early. The result files still matter.
  process.stdout.on("error", (error) => {
    if (codeOf(error) !== "EPIPE") throw error;
  });

  try {
    await defineProgram().parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : 2;
    } else {
      const detail = process.env.FANSEQ_DEBUG && error instanceof Error ? error.stack : messageOf(error);
      process.stderr.write(`fanseq: ${detail}\n`);
      process.exitCode = error instanceof InputError ? 2 : 1;
    }
  }
}
