// The gene and guide tables of one comparison, under MAGeCK's column names.
import { brief, inFull, writeTable } from "../../../formats/tables/table-writer.ts";
import { pick } from "../../../stats/columns.ts";
import { benjaminiHochberg } from "../../../stats/ranks.ts";
import { tabulate } from "../../../stats/summaries.ts";
import { moved } from "../../../threads/thread-messages.ts";
import { geneColumn, genesOf, labelColumns, truths } from "../input/library-rows.ts";
import type { Comparison } from "../job.ts";
import type { ComparisonView } from "../report/views.ts";
import type { Enrichment } from "../statistics/enrichment.ts";
import { type GeneResults, type GeneTest, ranked, testGenes } from "../statistics/gene-test.ts";
import { type Gathered, pooled, samplesNamed } from "../statistics/sample-counts.ts";
import { doubtOfGenome, doubtOfPools, viewOf } from "./comparison-view.ts";

/** A guide supports its gene if it lies in this tail of the null. */
const GOOD_GUIDE_TAIL = 0.1;

const SIDE_COLUMNS = ["score", "p-value", "fdr", "rank", "goodsgrna", "lfc"];
const GENE_COLUMNS = [
  "id",
  "num",
  ...["neg", "pos"].flatMap((side) => SIDE_COLUMNS.map((column) => `${side}|${column}`)),
  "fisher|log10p",
  "fisher|fdr",
];
const REGIONAL_COLUMN = "neighbours|lfc";
const GUIDE_COLUMNS = [
  "sgrna",
  "Gene",
  "control_count",
  "treatment_count",
  "control_mean",
  "treat_mean",
  "LFC",
  "score",
  "p.low",
  "p.high",
  "p.twosided",
  "FDR",
  "high_in_treatment",
];
const RESCUE_COLUMNS = ["exact", "rescued", "mostly_rescued"];

/** What the table of guides needs of a test, and what the table of genes needs. Each goes to a thread of its own. */
type ByGuide = Pick<GeneTest, "guides" | "normalised">;
type ByGene = GeneResults & { quantile: Float64Array };

export function testComparison(
  gathered: Gathered,
  comparison: Comparison,
  correctCopyNumber = false,
): { byGuide: ByGuide; byGene: ByGene } {
  const { rows } = gathered;
  const [control, treatment] = [comparison.control, comparison.treatment].map((names) =>
    samplesNamed(gathered, names).map(({ counts }) => counts),
  );
  const controls = (): number[] =>
    genesOf(rows)
      .rows.flat()
      .filter((row) => rows.isControl[row]);
  const nullGuides = rows.nullFrom === "controls" ? controls() : undefined;
  const { guides, normalised, ...genes } = testGenes({
    control,
    treatment,
    paired: comparison.paired,
    genes: genesOf(rows).tested,
    nullGuides,
    poolOf: rows.pools?.poolOfRow,
    correctBy: correctCopyNumber ? rows.positions : undefined,
  });
  const halves = { byGuide: { guides, normalised }, byGene: { ...genes, quantile: guides.quantile.slice() } };
  return moved(halves, ...Object.values(guides), ...normalised, halves.byGene.quantile);
}

/** How many of each gene's guides support it in the direction of `sign`. */
function goodGuides(genes: number[][], quantile: Float64Array, sign: number): Float64Array {
  const good = new Float64Array(genes.length);
  for (let gene = 0; gene < genes.length; gene++)
    for (const row of genes[gene]) good[gene] += Number(sign * (quantile[row] - 0.5) >= 0.5 - GOOD_GUIDE_TAIL);
  return good;
}

export function summariseGenes(
  gathered: Gathered,
  comparison: Comparison,
  test: ByGene,
  fisher: Enrichment,
): { table: Uint8Array[]; view: ComparisonView; warnings: string[] } {
  const { rows, tested, unnamed } = genesOf(gathered.rows);
  const orders = [-1, 1].map((sign) => {
    const { p } = sign < 0 ? test.depletion : test.enrichment;
    return ranked(p, (gene) => sign * test.lfc[gene], tested).filter((gene) => gene !== unnamed);
  });
  const [listed] = orders;
  const byGene = (value: (gene: number) => number): Float64Array => tabulate(listed.length, (i) => value(listed[i]));
  const sides = [test.depletion, test.enrichment].flatMap(({ score, p, fdr }, side) => {
    const rank = new Float64Array(tested.length);
    for (let i = 0; i < listed.length; i++) rank[orders[side][i]] = i + 1;
    return [
      // As in MAGeCK, a lower score is a stronger gene in either direction.
      brief(byGene((gene) => -score[gene])),
      brief(pick(p, listed)),
      brief(pick(fdr, listed)),
      inFull(pick(rank, listed)),
      inFull(pick(goodGuides(tested, test.quantile, 2 * side - 1), listed)),
      brief(pick(test.lfc, listed)),
    ];
  });
  const table = writeTable(
    [...GENE_COLUMNS, ...(test.regional ? [REGIONAL_COLUMN] : [])],
    [
      geneColumn(gathered.rows, listed),
      inFull(byGene((gene) => tested[gene].length || rows[gene].length)),
      ...sides,
      brief(byGene((gene) => (tested[gene].length > 0 ? fisher.log10p[gene] : 0))),
      brief(byGene((gene) => (tested[gene].length > 0 ? fisher.fdr[gene] : 1))),
      ...(test.regional ? [brief(pick(test.regional, listed))] : []),
    ],
  );
  const view = viewOf(gathered, comparison, test, fisher);
  return moved({ table, view, warnings: doubtOfGenome(view) }, ...table);
}

export function summariseGuides(
  gathered: Gathered,
  comparison: Comparison,
  { guides, normalised }: ByGuide,
): { table: Uint8Array[]; warnings: string[] } {
  const { control, treatment } = comparison;
  const { quantile, score, lfc, controlMean, treatmentMean } = guides;
  const [high, twoSided, ofCounted] = [0, 1, 2].map(() => new Float64Array(quantile.length));
  const hasRisen = new Uint8Array(quantile.length);
  for (let row = 0; row < quantile.length; row++) {
    high[row] = 1 - quantile[row];
    twoSided[row] = 2 * Math.min(quantile[row], high[row]);
    hasRisen[row] = Number(lfc[row] > 0);
    ofCounted[row] = controlMean[row] * treatmentMean[row] > 0 ? lfc[row] : Number.NaN;
  }
  const columns = [
    ...labelColumns(gathered.rows),
    ...normalised.map((counts, sample) => {
      const endsSide = sample === control.length - 1 || sample === normalised.length - 1;
      return { ...brief(counts), joiner: endsSide ? undefined : "/" };
    }),
    ...[controlMean, treatmentMean, lfc, score, quantile, high, twoSided, benjaminiHochberg(twoSided)].map(brief),
    truths(hasRisen),
  ];
  if (gathered.fromReads) {
    const { exact, rescued, mostlyRescued } = pooled(samplesNamed(gathered, [...control, ...treatment]));
    columns.push(inFull(exact), inFull(rescued), truths(mostlyRescued));
  }
  const table = writeTable([...GUIDE_COLUMNS, ...(gathered.fromReads ? RESCUE_COLUMNS : [])], columns);
  return moved({ table, warnings: doubtOfPools(gathered, comparison, ofCounted) }, ...table);
}
