// The flags that commands share. Nothing heavy is imported here, so that --help stays quick.
import { type Command, InvalidArgumentError, Option } from "commander";
import type { Flags } from "./launch.ts";

export type { Flags };

/** Reads a flag's value as a number. Its range is the job schema's business. */
export function number(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text))) throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}

export function positive(text: string): number {
  if (number(text) <= 0) throw new InvalidArgumentError("It must be more than 0.");
  return Number(text);
}

export function labOption(): Option {
  return new Option("--lab <name>", 'the lab whose stack to use (default: $FANSEQ_LAB, or "lab")');
}

export function skipBadRecordsOption(): Option {
  return new Option("--skip-bad-records", "count malformed FASTQ records, warn, and go on");
}

export function withExamples(command: Command, ...examples: string[]): Command {
  const heading = examples.length === 1 ? "Example" : "Examples";
  return command.addHelpText("after", `\n${heading}:\n${examples.map((example) => `  ${example}`).join("\n")}`);
}

/**
 * Left to itself, commander keeps the last value of a repeated flag and drops the others without a word.
 * Flags that take several values add them up, and need no guard.
 */
export function refuseRepeatedFlags(command: Command): void {
  for (const option of command.options.filter(
    ({ required, optional, variadic }) => (required || optional) && !variadic,
  )) {
    const values: string[] = [];
    command.on(`option:${option.name()}`, (value: string) => {
      if (values.push(value) === 1) return;
      command.error(
        `error: option '${option.flags}' takes one value, and was given '${values[0]}' and '${value}'. Give it once.`,
      );
    });
  }
  command.commands.forEach(refuseRepeatedFlags);
}

/** Not a field of the job, since a job file must not make its reader pay. */
export function withRequesterPays(command: Command): Command {
  return command
    .option("--requester-pays", "pay for reading from requester-pays buckets (or set FANSEQ_REQUESTER_PAYS=1)")
    .on("option:requester-pays", () => {
      process.env.FANSEQ_REQUESTER_PAYS = "1";
    });
}

export function withRunOptions(command: Command): Command {
  command
    .optionsGroup("Options of every run:")
    .option("-o, --output <prefix>", "the start of every result's name; its folder is created")
    .option("--threads <n>", "worker threads (default: one per core)", number)
    .option("--split-size <bytes>", "input per task, such as 64M; results do not depend on it")
    .option("--quiet", "print nothing but errors")
    .option("--print-job", "print the job file instead of running it")
    .option("--aws", "upload the inputs, run on the lab's stack, and download the results")
    .addOption(labOption())
    .option("--max-cost <usd>", "on AWS, refuse a run that is predicted to cost more", number);
  return withRequesterPays(command);
}

/**
 * Makes a command run the analysis of its name. Its flags, in camelCase, are the fields of the job.
 * `toFields` is for commands that have aliases or positional arguments.
 */
export function runsAnalysis(
  command: Command,
  toFields: (flags: Flags, operands: string[]) => Flags = (flags) => flags,
): Command {
  return withRunOptions(command).action(async () => {
    const { launchFromFlags } = await import("./launch.ts");
    await launchFromFlags(command.name(), toFields(command.opts(), command.args));
  });
}
