import type { Command } from "commander";
import { number, runsAnalysis, skipBadRecordsOption, withExamples } from "../options.ts";

export function alignCommand(program: Command): void {
  const command = program
    .command("align")
    .description("find where each query aligns best, and which reference fits all of them best (Smith-Waterman)")
    .option("-q, --queries <files...>", "FASTA or FASTQ; DNA or protein")
    .option("-r, --references <files...>", "FASTA; plain, gzip or BGZF")
    .option("--top <n>", "references to report for each query (default: 5)", number)
    .option("--max-evalue <e>", "leave out hits with a larger E-value, such as 1e-3", number)
    .option("--strand <which>", "both or forward (default: both for DNA)")
    .option("--alphabet <which>", "auto, dna or protein (default: auto)")
    .addOption(skipBadRecordsOption())
    .optionsGroup("Scoring (penalties are positive):")
    .option("--match <score>", "for a pair of equal letters (default: 2)", number)
    .option("--mismatch <penalty>", "for any other pair (default: 3)", number)
    .option("--matrix <name or file>", "such as BLOSUM45 or PAM250 (default for protein: BLOSUM62)")
    .option("--gap-open <penalty>", "for a gap's first letter (default: 5 for DNA, 11 for protein)", number)
    .option("--gap-extend <penalty>", "for each further letter (default: 2 for DNA, 1 for protein)", number)
    .option("--gap <penalty>", "sets both", number);
  withExamples(
    runsAnalysis(command),
    "fanseq align -q reads.fastq -r genomes.fasta -o results/reads",
    "fanseq align -q proteins.fasta -r uniprot.fasta.gz --matrix BLOSUM80 --top 20 -o results/proteins",
  );
}
