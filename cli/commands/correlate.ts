import type { Command } from "commander";
import { number, runsAnalysis, withExamples } from "../options.ts";

export function correlateCommand(program: Command): void {
  const command = program
    .command("correlate")
    .description("correlate every gene with every other, with p-values")
    .argument("[inputs...]", "matrices, long tables, files of records, a file for each sample, or folders of them")
    .option("--list <file>", "a file that names one input on each line")
    .option("--genes <file>", "correlate only the genes in this list, each with every gene")
    .option("--against <inputs...>", "correlate each gene of the inputs with each of these, joined by patient")
    .option("--reference <r1..r4>", "the records to use: r1 normal, r2 disease, r3 paired or r4 none")
    .option("--transpose", "matrices have a row for each sample and a column for each gene")
    .option("--transpose-against", "only the matrices of --against do")
    .option("--no-transpose-against", "with --transpose: those of --against do not")
    .option("--sample-columns <regex>", "the headings of the samples (default: told from the values)")
    .option("--gene-column <name>", "the heading or number of the column that names the genes")
    .option("--value-column <name>", "the column of values, in a long table or a file for each sample")
    .option("--method <name>", "pearson or spearman (default: pearson)")
    .option("--min-abs-r <r>", "keep the pairs with at least this |r|", number)
    .option("--max-p <p>", "keep the pairs with at most this p-value", number)
    .option("--top-k <k>", "keep each gene's K strongest partners", number)
    .option("--format <name>", "tsv or parquet (default: tsv)");
  withExamples(
    runsAnalysis(command, (flags, inputs) => ({ inputs, ...flags })),
    "fanseq correlate expression.tsv --min-abs-r 0.7 -o results/network",
    "fanseq correlate salmon/ --against proteins.tsv --genes kinases.txt -o results/kinases",
    "fanseq correlate biomarkers/ --reference r2 --method spearman --top-k 20 -o results/disease",
  );
}
