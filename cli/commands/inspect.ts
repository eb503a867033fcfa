import type { Command } from "commander";
import { type Flags, number, skipBadRecordsOption, withExamples, withRequesterPays } from "../options.ts";

async function printInspection(file: string, { splitSize, threads, skipBadRecords, quiet }: Flags): Promise<void> {
  const [{ inspect }, { checkSettings }, { warnOfDropped }, { spellOutDash }] = await Promise.all([
    import("../../shared/local/inspect.ts"),
    import("../../shared/pipeline/job.ts"),
    import("../../shared/formats/sequences/dropped.ts"),
    import("../../shared/storage/uri.ts"),
  ]);
  const inspection = await inspect(file, {
    ...checkSettings({ splitSize, threads }),
    skipBadRecords: skipBadRecords === true,
  });
  const warn = (message: string): void => void process.stderr.write(`Warning: ${message}\n`);
  if (!quiet) warnOfDropped(warn, spellOutDash(file), { gaps: 0, badRecords: inspection.badRecords });
  console.log(JSON.stringify(inspection, null, 2));
}

export function inspectCommand(program: Command): void {
  const command = program
    .command("inspect")
    .description("check a file of sequences, count its records and bases, and say how it is read")
    .argument("<file>", "FASTQ, FASTA, GenBank or one read per line; plain, gzip or BGZF; - for standard input")
    .addOption(skipBadRecordsOption())
    .option("--split-size <bytes>", "input per split (default: 64M)")
    .option("--threads <n>", "splits to read at once (default: 2)", number)
    .option("--quiet", "print no warnings; the JSON is printed all the same")
    .action(printInspection);
  withExamples(
    withRequesterPays(command),
    "fanseq inspect reads.fastq.gz",
    "samtools fastq reads.bam | fanseq inspect -",
  );
}
