import type { Command } from "commander";
import type * as Manage from "../aws/manage-runs.ts";
import { labOption, number, withExamples } from "../options.ts";

type Action = Exclude<keyof typeof Manage, "RunsFlags">;

async function openLab(command: Command) {
  return (await import("../../shared/aws/lab.ts")).Lab.open(command.opts().lab);
}

export function runsCommand(program: Command): void {
  const runs = withExamples(
    program.command("runs").description("list, show, fetch, cancel, resume and delete runs on AWS"),
    "fanseq runs",
    "fanseq runs fetch day14-3f9a1c07be -o results/day14",
  );
  const define = (action: Action, description: string, example: string): Command => {
    const command = runs
      .command(action, { isDefault: action === "list" })
      .description(description)
      .addOption(labOption());
    if (action !== "list") command.argument("<run>", "as fanseq runs lists it");
    command.action(async () =>
      (await import("../aws/manage-runs.ts"))[action](await openLab(command), command.opts(), command.args[0]),
    );
    return withExamples(command, `fanseq runs ${action} ${example}`);
  };
  define("list", "list the latest runs", "--limit 50")
    .option("--limit <n>", "how many (default: 20)", number)
    .option("--json", "print JSON");
  define("show", "say how a run stands", "day14-3f9a1c07be").option("--json", "print JSON");
  define("fetch", "download a run's results", "day14-3f9a1c07be -o results/day14").option(
    "-o, --output <prefix>",
    "default: a folder named after the run",
  );
  define("cancel", "stop a run", "day14-3f9a1c07be");
  define("resume", "go on with a failed or cancelled run, repeating no finished task", "day14-3f9a1c07be").option(
    "-o, --output <prefix>",
    "also download the results",
  );
  define("delete", "delete a run and its results, for good", "day14-3f9a1c07be").option(
    "--uploads",
    "also delete the inputs that --aws uploaded, which otherwise serve later runs until they expire",
  );

  const smoke = runs
    .command("smoke-test")
    .description("send each analysis's demo through the inbox, and compare it with a local run")
    .addOption(labOption());
  smoke.action(async () => (await import("../aws/smoke-test.ts")).smokeTest(await openLab(smoke)));
  withExamples(smoke, "fanseq runs smoke-test --lab genomics");
}
