import type { Command } from "commander";
import { number, runsAnalysis, skipBadRecordsOption, withExamples } from "../options.ts";

export function compareCommand(program: Command): void {
  const command = program
    .command("compare")
    .description("list every maximal match between two sequences or genomes")
    .option("-a <files...>", "the first sequences: MUMmer's reference")
    .option("-b <files...>", "the second sequences: MUMmer's query")
    .option("--pairs <file>", "instead of -a and -b: two sequences on each line, compared with each other")
    .option("--primers", "each record of -a must match whole, and its IUPAC codes match what they stand for")
    .option("--min-length <n>", "the shortest match to list (default: 20)", number)
    .option("--max-mismatches <n>", "the differences that a match may hold (default: 0)", number)
    .option("--mask-lowercase", "lower case matches nothing, as in a soft-masked genome")
    .option("--strand <which>", "both or forward (default: both)")
    .option("--alphabet <which>", "auto, dna or protein (default: auto)")
    .option("--max-matches <n>", "stop at more matches than this (default: 10 million, or 1 per 20 letters)", number)
    .addOption(skipBadRecordsOption());
  withExamples(
    runsAnalysis(command),
    "fanseq compare -a k12.fa -b dh1.fa.gz -o results/coli",
    "fanseq compare -a human.fa.gz -b chimp.fa.gz --min-length 100 --mask-lowercase -o results/apes",
    "fanseq compare -a primers.fa -b genome.fa --primers --max-mismatches 2 -o results/sites",
    "fanseq compare --pairs pairs.txt --min-length 4 -o results/pairs",
  );
}
