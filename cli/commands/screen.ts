import { existsSync } from "node:fs";
import type { Command } from "commander";
import { type Flags, number, runsAnalysis, skipBadRecordsOption, withExamples } from "../options.ts";

/** A comma joins lanes, unless it is part of a real file's path. */
function keepWhole(replicate: unknown): unknown {
  return String(replicate).includes(",") && existsSync(String(replicate)) ? [replicate] : replicate;
}

function withoutAliases({ control, treatment, ...flags }: Flags): Flags {
  const joined = (a: unknown, b: unknown): unknown => (a || b ? [a ?? [], b ?? []].flat().map(keepWhole) : undefined);
  return { ...flags, unsorted: joined(flags.unsorted, control), sorted: joined(flags.sorted, treatment) };
}

export function screenCommand(program: Command): void {
  const command = program
    .command("screen")
    .description("count a pooled CRISPR screen, rescuing damaged reads, and rank its genes")
    .optionsGroup("Inputs:")
    .option("-g, --guides <library>", "the guide library: CSV, TSV, xlsx or FASTA")
    .option("-u, --unsorted <files...>", "control reads, a file per replicate; join lanes with commas")
    .option("-s, --sorted <files...>", "treatment reads; without them, only count")
    .option("--control <files...>", "the same as --unsorted")
    .option("--treatment <files...>", "the same as --sorted")
    .option("--sample-sheet <file>", "samples, lanes, read pairs, barcodes and comparisons, in place of -u and -s")
    .option("--counts <table>", "start from a count table; -u and -s name its columns, and -g may give its genes")
    .option("--sequence-column <column>", "a name or a number, if it is not found by itself; A,B for several guides")
    .option("--gene-column <column>", "likewise")
    .option("--id-column <column>", "likewise")
    .option("--pool-column <column>", "likewise; sub-pools are normalised apart")
    .optionsGroup("Matching:")
    .option("--max-edits <0..3>", "the farthest that a read may be from its guide (default: 3)", number)
    .option("--offsets <list>", "bases before the guide, such as 0-5 or 23,25 (default: auto)")
    .option("--strand <strand>", "auto, forward, reverse or both (default: auto)")
    .option("--barcode-mismatches <0..3>", "the most in each barcode of the sample sheet (default: 1)", number)
    .addOption(skipBadRecordsOption())
    .option("-n, --splits <n>", "splits per file, in place of --split-size", number)
    .optionsGroup("Gene test:")
    .option("--control-guides <file>", "negative controls, one guide ID or gene on each line")
    .option("--control-pattern <regex>", "negative controls, by guide ID or gene")
    .option("--null-from <source>", "auto, data or controls (default: auto)")
    .option("--paired", "compare each treatment with its own control: by order, or by the sheet's replicate")
    .option("--correct-copy-number", "take out what neighbouring genes share")
    .option("--positions <file>", "gene, chromosome and position, or BED, if the library has none");
  withExamples(
    runsAnalysis(command, withoutAliases),
    "fanseq screen -g library.csv -u day0.fastq.gz -s day14_a.fastq.gz day14_b.fastq.gz -o results/day14",
    "fanseq screen --counts counts.txt -u day0 -s day14_a day14_b -o results/day14",
  );
}
