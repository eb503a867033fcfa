import { Command } from "commander";
import { VERSION } from "../../shared/base/version.ts";
import { refuseRepeatedFlags, withExamples } from "../options.ts";
import { alignCommand } from "./align.ts";
import { compareCommand } from "./compare.ts";
import { correlateCommand } from "./correlate.ts";
import { dashboardCommand } from "./dashboard.ts";
import { demoCommand } from "./demo.ts";
import { estimateCommand } from "./estimate.ts";
import { inspectCommand } from "./inspect.ts";
import { runCommand } from "./run.ts";
import { runsCommand } from "./runs.ts";
import { screenCommand } from "./screen.ts";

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

export function defineProgram(): Command {
  const program = new Command("fanseq")
    .description("Heavy genomics analyses in one command, on this machine or fanned out over AWS Lambda.")
    .version(VERSION)
    .showHelpAfterError("Add --help to see the options and an example.")
    .exitOverride();
  withExamples(program, "fanseq demo", "fanseq screen --help");
  for (const define of COMMANDS) define(program);
  refuseRepeatedFlags(program);
  return program;
}
