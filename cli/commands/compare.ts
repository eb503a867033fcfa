import type { Command } from "commander";
import { number, runsAnalysis, withExamples } from "../options.ts";

export function compareCommand(program: Command): void {
  const command = program
    .command("compare")
    .description("list every maximal match between two sequences or genomes")
    .option("-a <fasta>", "the first sequences: MUMmer's reference")
    .option("-b <fasta>", "the second sequences: MUMmer's query")
    .option("--pairs <file>", "instead of -a and -b: two sequences on each line, compared with each other")
    .option("--min-length <n>", "the shortest match to list (default: 20)", number)
    .option("--max-mismatches <n>", "the differences that a match may hold (default: 0)", number)
    .option("--strand <which>", "both or forward (default: both)")
    .option("--alphabet <which>", "auto, dna or protein (default: auto)")
    .option("--max-matches <n>", "stop if there are more matches than this (default: 10000000)", number);
  withExamples(
    runsAnalysis(command),
    "fanseq compare -a k12.fa -b dh1.fa.gz -o results/coli",
    "fanseq compare -a primers.fa -b genome.fa --min-length 20 --max-mismatches 2 -o results/sites",
    "fanseq compare --pairs pairs.txt --min-length 4 -o results/pairs",
  );
}
