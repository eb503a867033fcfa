import { Command, CommanderError } from "commander";
import { codeOf, InputError, messageOf } from "../shared/base/errors.ts";
import { VERSION } from "../shared/base/version.ts";
import { alignCommand } from "./commands/align.ts";
import { compareCommand } from "./commands/compare.ts";
import { correlateCommand } from "./commands/correlate.ts";
import { dashboardCommand } from "./commands/dashboard.ts";
import { demoCommand } from "./commands/demo.ts";
import { estimateCommand } from "./commands/estimate.ts";
import { inspectCommand } from "./commands/inspect.ts";
import { runCommand } from "./commands/run.ts";
import { runsCommand } from "./commands/runs.ts";
import { screenCommand } from "./commands/screen.ts";
import { withExamples } from "./options.ts";

const COMMANDS = [
  // In the order in which --help lists them.
  demoCommand,
  screenCommand,
  alignCommand,
  compareCommand,
  correlateCommand,
  inspectCommand,
  runCommand,
  runsCommand,
  estimateCommand,
  dashboardCommand,
];

// Exiting, as opposed to dying of the signal, lets temporary files be removed.
for (const [signal, code] of Object.entries({ SIGHUP: 129, SIGINT: 130, SIGTERM: 143 })) {
  process.on(signal, () => process.exit(code));
}

// A reader such as `head` may close the pipe early. The result files still matter.
process.stdout.on("error", (error) => {
  if (codeOf(error) !== "EPIPE") throw error;
});

const program = new Command("fanseq")
  .description("Heavy genomics analyses in one command, on this machine or fanned out over AWS Lambda.")
  .version(VERSION)
  .showHelpAfterError("Add --help to see the options and an example.")
  .exitOverride();
withExamples(program, "fanseq demo", "fanseq screen --help");
for (const define of COMMANDS) define(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    const detail = process.env.FANSEQ_DEBUG && error instanceof Error ? error.stack : messageOf(error);
    process.stderr.write(`fanseq: ${detail}\n`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
