// The false discovery rates that the gene test really has, at a stated 5%. docs/statistics.md lists them.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../shared/base/random.ts";
import { judge, knownGenes, readCells } from "../../test/screen/real-screens.ts";
import { KINDS, measureRates, poisson } from "../../test/screen/simulated-screens.ts";
import { DATA, FANSEQ, requireAll, shell, target, WORK, workload } from "../harness.ts";

const [HT29, HAP1, POSITIONS] = ["ht29/counts.tsv.gz", "hap1/reads_hap1.txt.gz", "ht29/positions.tsv"].map((name) =>
  join(DATA, name),
);
requireAll({ [HT29]: "the reference data", [HAP1]: "the reference data" });
const { essential, nonEssential, silent, amplified } = knownGenes((name: string) => join(DATA, name));
const REPLICATES = [1, 2, 3].map((number) => `Brunello_HT29-rep${number}`);
const DROPOUT = `-u Brunello_plasmid -s ${REPLICATES.join(" ")}`;

/** The rows of the gene summary, with the columns that `judge` reads. */
function screen(table: string, flags: string): Record<string, string>[] {
  shell(`${FANSEQ} screen --counts "${table}" ${flags} -o out/gene-test --quiet 2> /dev/null`);
  return readCells(join(WORK, "out/gene-test.gene_summary.txt")).map((cells: string[]) => ({
    id: cells[0],
    "neg|fdr": cells[4],
    "neg|rank": cells[5],
    "pos|fdr": cells[10],
  }));
}

function checkRate(label: string, genes: Record<string, string>[]): void {
  const found = judge(genes, essential);
  console.log(`  HT-29, ${label}: ${found.depleted} of ${found.genes} essential genes`);
  target("real rate by genes that are not expressed", judge(genes, silent).realRate, { atMost: 0.07 });
}

/** HT-29's table with other rows. */
function variant(name: string, change: (rows: string[][]) => string[][]): Promise<string> {
  const header = ["sgRNA", "gene", "Brunello_plasmid", ...REPLICATES];
  return workload(`ht29-${name}.tsv`, (path) =>
    writeFileSync(path, [header, ...change(readCells(HT29))].map((row) => `${row.join("\t")}\n`).join("")),
  );
}

function firstGuides(rows: string[][], count: number): string[][] {
  return rows.filter(([, gene], row) => rows[row - count]?.[1] !== gene);
}

function thinned(rows: string[][], share: number): string[][] {
  const random = new Random(1);
  const kept = (reads: string): string => String(poisson(share * Number(reads), random));
  return rows.map(([id, gene, ...counts]) => [id, gene, ...counts.map(kept)]);
}

/** Genes of ten guides, each made of three neighbours that are alike in what is known of them, and share their region. */
function merged(rows: string[][]): string[][] {
  const genes = readCells(POSITIONS).sort(
    (a: string[], b: string[]) => a[1].localeCompare(b[1]) || Number(a[2]) - Number(b[2]),
  );
  const kindOf = (gene: string): number => [silent, essential].findIndex((names) => names.has(gene));
  const leaders = new Map<string, string>();
  for (const kind of [-1, 0, 1]) {
    const alike: string[] = genes.map(([gene]: string[]) => gene).filter((gene: string) => kindOf(gene) === kind);
    for (const [i, gene] of alike.entries()) leaders.set(gene, alike[i - (i % 3)]);
  }
  const renamed = rows.map(([id, gene, ...counts]) => [id, leaders.get(gene) ?? gene, ...counts]);
  return firstGuides(
    renamed.sort((a, b) => a[1].localeCompare(b[1])),
    10,
  );
}

for (const flags of ["", `--positions "${POSITIONS}" --correct-copy-number`]) {
  const genes = screen(HT29, `${DROPOUT} ${flags}`);
  checkRate(flags ? "corrected for copy number" : "as published", genes);
  target("real rate by NEGv1", judge(genes, nonEssential).realRate, { atMost: 0.07 });
  target("essential genes", judge(genes, essential).depleted, { atLeast: 570 });
  const [label, { hits }] = ["hits among 75 genes with 8 or more copies", judge(genes, amplified)];
  if (flags) target(label, hits, { atMost: 12 });
  else console.log(`         ${label}: ${hits}`);
}
checkRate("one replicate", screen(HT29, `-u Brunello_plasmid -s ${REPLICATES[0]}`));
checkRate("a tenth of the reads", screen(await variant("thinned", (rows) => thinned(rows, 0.1)), DROPOUT));
checkRate("two guides a gene", screen(await variant("two", (rows) => firstGuides(rows, 2)), DROPOUT));
checkRate("ten guides a gene", screen(await variant("ten", merged), DROPOUT));

console.log("  HAP1");
const hap1 = screen(HAP1, "-u HAP1_T0 -s HAP1_T18A HAP1_T18B HAP1_T18C");
target("area under the curve", judge(hap1, essential).areaAgainst(nonEssential), { atLeast: 0.997 });
target("essential genes", judge(hap1, essential).depleted, { atLeast: 585 });
target("non-essential genes", judge(hap1, nonEssential).hits, { atMost: 3 });

for (const [table, control, ...treatment] of [
  [HAP1, "HAP1_T18A", "HAP1_T18B"],
  [HAP1, "HAP1_T18C", "HAP1_T18A", "HAP1_T18B"],
  [HT29, ...REPLICATES],
  [HT29, REPLICATES[1], REPLICATES[2]],
]) {
  console.log(`  Replicates: ${treatment.join(", ")} against ${control}`);
  const genes = screen(table, `-u ${control} -s ${treatment.join(" ")}`);
  target("hits", judge(genes, new Set(genes.map(({ id }) => id))).hits, { atMost: 0 });
  target("area under the curve for essential genes", judge(genes, essential).areaAgainst(), {
    atLeast: 0.45,
    atMost: 0.55,
  });
}

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
for (const [name, kind] of Object.entries(KINDS)) {
  const { rate, depleted, enriched, power } = measureRates(
    kind,
    (kind.genes ?? Number.POSITIVE_INFINITY) < 500 ? 200 : 20,
  );
  console.log(
    `  Simulated, ${name}: false ${percent(rate)}, of depleted ${percent(depleted)}, of enriched ${percent(enriched)}; found ${percent(power)}`,
  );
  target("highest rate", Math.max(rate, depleted, enriched), { atMost: 0.05 });
}
