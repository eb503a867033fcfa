import type { Command } from "commander";
import { type Flags, withExamples, withRunOptions } from "../options.ts";

export function runCommand(program: Command): void {
  const command = program
    .command("run")
    .description("run a job file, as --print-job writes them")
    .argument("<file>", "the job; its paths are relative to it")
    .action(async (file: string, flags: Flags) => (await import("../launch.ts")).launchFromFile(file, flags));
  withExamples(withRunOptions(command), "fanseq run day14.job.json -o results/day14");
}
