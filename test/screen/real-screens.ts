// Two published screens, and what is known of their genes from elsewhere. The benchmarks use them too.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";

/** The rows below the header. */
export function readCells(path: string) {
  const bytes = readFileSync(path);
  const lines = String(path.endsWith(".gz") ? gunzipSync(bytes) : bytes).split(/[\r\n]+/);
  return lines
    .filter(Boolean)
    .slice(1)
    .map((line) => line.split("\t"));
}

/** `pathOf` finds a file of the reference data. */
export function knownGenes(pathOf: (name: string) => string) {
  const namesIn = (name: string, chosen: (cells: string[]) => boolean = () => true) =>
    new Set(
      readCells(pathOf(name))
        .filter(chosen)
        .map(([gene]) => gene),
    );
  return {
    essential: namesIn("hap1/CEGv2.txt"),
    nonEssential: namesIn("hap1/NEGv1.txt"),
    // These two are of HT-29.
    silent: namesIn("ht29/truth.tsv", ([, fpkm]) => Number(fpkm) < 0.05),
    amplified: namesIn("ht29/truth.tsv", ([, , copies]) => Number(copies) >= 8),
  };
}

/** Judges the rows of a gene summary by a set of genes. */
export function judge(genes: Record<string, string>[], names: Set<string>) {
  const isHit = (row: Record<string, string>) => Math.min(Number(row["neg|fdr"]), Number(row["pos|fdr"])) < 0.05;
  const members = genes.filter(({ id }) => names.has(id));
  const [hits, allHits] = [members, genes].map((rows) => rows.filter(isHit).length);
  const others = genes.filter(({ id }) => !names.has(id));
  return {
    genes: members.length,
    hits,
    depleted: members.filter((row) => Number(row["neg|fdr"]) < 0.05).length,
    /** If the set cannot hold true hits: its share of calls, scaled to all genes that look unchanged. */
    realRate: ((hits / members.length) * (genes.length - allHits)) / Math.max(1, allHits),
    /** The chance that a gene of the set is ranked as more depleted than one of `rivals`, or than any other gene. */
    areaAgainst(rivals?: Set<string>) {
      const ranks = others.filter(({ id }) => rivals?.has(id) ?? true).map((row) => Number(row["neg|rank"]));
      let ordered = 0;
      for (const own of members.map((row) => Number(row["neg|rank"])))
        for (const rank of ranks) ordered += Number(own < rank);
      return ordered / members.length / ranks.length;
    },
  };
}
