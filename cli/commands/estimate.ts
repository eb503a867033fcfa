import type { Command } from "commander";
import { labOption, positive, withExamples, withRequesterPays } from "../options.ts";

export function estimateCommand(program: Command): void {
  const command = program
    .command("estimate")
    .description("predict what a job would take and cost on AWS, and recommend settings")
    .argument("<file>", "a job file, as --print-job writes them")
    .option("--budget <usd>", "recommend the fastest settings that cost no more", positive)
    .option("--deadline <seconds>", "recommend the cheapest settings that take no longer", positive)
    .option("--json", "print every option as JSON")
    .option("--prices <file>", "JSON that replaces list prices (default: $FANSEQ_PRICES)")
    .option("--calibrate <paths...>", "run.json files of finished AWS runs, or folders of them")
    .option("--aws", "use the prices and the runs of the lab's stack, and say whether it would take the job")
    .addOption(labOption())
    .action(async (file, flags) => (await import("../print-estimate.ts")).printEstimate(file, flags));
  withExamples(withRequesterPays(command), "fanseq estimate day14.job.json --budget 2");
}
