import type { Command } from "commander";
import { type Flags, number, withExamples, withRequesterPays } from "../options.ts";

export function inspectCommand(program: Command): void {
  const command = program
    .command("inspect")
    .description("check a FASTA or FASTQ file and count its records and bases")
    .argument("<file>", "FASTQ, FASTA or one read per line; plain, gzip or BGZF")
    .option("--split-size <bytes>", "input per split (default: 64M)")
    .option("--threads <n>", "splits to read at once (default: 2)", number)
    .option("--quiet", "accepted as by the analyses; the JSON is printed all the same")
    .action(async (file: string, { splitSize, threads }: Flags) => {
      const [{ inspect }, { checkSettings }] = await Promise.all([
        import("../../shared/local/inspect.ts"),
        import("../../shared/pipeline/job.ts"),
      ]);
      console.log(JSON.stringify(await inspect(file, checkSettings({ splitSize, threads })), null, 2));
    });
  withExamples(withRequesterPays(command), "fanseq inspect reads.fastq.gz");
}
