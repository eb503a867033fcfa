import type { Command } from "commander";
import { labOption, withExamples } from "../options.ts";

interface DashboardFlags {
  output: string;
  aws?: boolean;
  lab?: string;
  prices?: string;
}

async function writeDashboard(paths: string[], flags: DashboardFlags): Promise<void> {
  const { writeDashboardOf } = await import("../write-dashboard.ts");
  await writeDashboardOf(paths.length > 0 || flags.aws ? paths : ["."], flags);
}

export function dashboardCommand(program: Command): void {
  const command = program
    .command("dashboard")
    .description("write one offline page on what runs cost and how they scaled")
    .argument("[paths...]", "run.json files, or folders to search for them (default: the current folder)")
    .option("-o, --output <file>", "the page", "dashboard.html")
    .option("--aws", "include the runs of the lab's stack")
    .addOption(labOption())
    .option("--prices <file>", "JSON that replaces list prices in what is modelled (default: $FANSEQ_PRICES)")
    .action(writeDashboard);
  withExamples(command, "fanseq dashboard results -o dashboard.html");
}
