import type { Command } from "commander";
import { type Flags, withExamples, withRunOptions } from "../options.ts";

const FOLDER = "fanseq-demo";

async function runDemo(name: string, flags: Flags): Promise<void> {
  const [{ writeDemo }, { launchFromFile }] = await Promise.all([
    import("../../shared/local/write-demo.ts"),
    import("../launch.ts"),
  ]);
  const { story, jobFile } = await writeDemo(name, FOLDER);
  if (!flags.quiet && !flags.printJob) console.log(`${story}\nRunning ${jobFile}\n`);
  await launchFromFile(jobFile, flags);
}

export function demoCommand(program: Command): void {
  const command = program
    .command("demo")
    .description(`simulate a small experiment in ./${FOLDER} and analyse it`)
    .argument("[analysis]", "screen, align, compare or correlate", "screen")
    .action(runDemo);
  withExamples(withRunOptions(command), "fanseq demo", "fanseq demo compare");
}
