import type { Command } from "commander";
import { type Flags, number, skipBadRecordsOption, withExamples, withRequesterPays } from "../options.ts";

export function inspectCommand(program: Command): void {
  const command = program
    .command("inspect")
    .description("check a file of sequences, count its records and bases, and say how it is read")
    .argument("<file>", "FASTQ, FASTA, GenBank or one read per line; plain, gzip or BGZF; - for standard input")
    .addOption(skipBadRecordsOption())
    .option("--split-size <bytes>", "input per split (default: 64M)")
    .option("--threads <n>", "splits to read at once (default: 2)", number)
    .option("--quiet", "print no warnings; the JSON is printed all the same")
    .action(async (file: string, flags: Flags) =>
      (await import("../print-inspection.ts")).printInspection(file, flags),
    );
  withExamples(
    withRequesterPays(command),
    "fanseq inspect reads.fastq.gz",
    "samtools fastq reads.bam | fanseq inspect -",
  );
}
