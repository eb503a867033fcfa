// The gene and guide tables of one comparison, under MAGeCK's column names.
import { TableWriter } from "../../../formats/tables/table-writer.ts";
import { benjaminiHochberg } from "../../../stats/fdr.ts";
import { orderBy } from "../../../stats/order.ts";
import { tabulate } from "../../../stats/summaries.ts";
import { moved } from "../../../threads/thread-messages.ts";
import { genesOf, labeller, truth } from "../input/library-rows.ts";
import type { Comparison } from "../job.ts";
import { type ComparisonView, HIT_FDR } from "../report/views.ts";
import type { Enrichment } from "../statistics/enrichment.ts";
import { type GeneTest, type Side, testGenes } from "../statistics/gene-test.ts";
import type { Gathered } from "../statistics/sample-counts.ts";
import { isMostlyRescued, pooled, samplesNamed } from "../statistics/sample-counts.ts";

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
const USUAL_LINE_BYTES = 160;

/** What the table of guides needs of a test, and what the table of genes needs. Each goes to a thread of its own. */
type ByGuide = Pick<GeneTest, "guides" | "normalised">;
type ByGene = Omit<GeneTest, keyof ByGuide> & { quantile: Float64Array };

export function testComparison(gathered: Gathered, comparison: Comparison): { byGuide: ByGuide; byGene: ByGene } {
  const { rows } = gathered;
  const [control, treatment] = [comparison.control, comparison.treatment].map((names) =>
    samplesNamed(gathered, names).map(({ counts }) => new Float64Array(counts)),
  );
  const controls = (): number[] =>
    genesOf(rows)
      .rows.flat()
      .filter((row) => rows.isControl[row]);
  const nullGuides = rows.nullFrom === "controls" ? controls() : undefined;
  const { guides, normalised, ...genes } = testGenes({ control, treatment, genes: genesOf(rows).tested, nullGuides });
  const halves = { byGuide: { guides, normalised }, byGene: { ...genes, quantile: guides.quantile.slice() } };
  return moved(halves, ...Object.values(guides), ...normalised, halves.byGene.quantile);
}

/** Genes by p-value, then by the strength of their change, and controls last. */
function ranked(p: Float64Array, strength: (gene: number) => number, tested: number[][]): Uint32Array {
  return orderBy(
    p,
    orderBy(tabulate(p.length, (gene) => (tested[gene].length > 0 ? -strength(gene) : Number.POSITIVE_INFINITY))),
  );
}

function viewOf(gathered: Gathered, comparison: Comparison, test: ByGene, fisher: Enrichment): ComparisonView {
  const { names, tested } = genesOf(gathered.rows);
  const sideOf = (gene: number): Side =>
    test.depletion.p[gene] <= test.enrichment.p[gene] ? test.depletion : test.enrichment;
  const p = tabulate(names.length, (gene) => sideOf(gene).p[gene]);
  const shown = [...ranked(p, (gene) => Math.abs(test.lfc[gene]), tested)].filter((gene) => tested[gene].length > 0);
  const short = (value: number): number =>
    value < 0.01 ? Number(value.toPrecision(3)) : Math.floor(value * 1e4) / 1e4;
  return {
    ...comparison,
    nullFrom: gathered.rows.nullFrom,
    nullGuides: test.nullSize,
    genes: shown.map((gene) => names[gene]),
    guides: shown.map((gene) => tested[gene].length),
    lfc: shown.map((gene) => Math.round(1000 * test.lfc[gene]) / 1000),
    sign: shown.map((gene) => (sideOf(gene) === test.depletion ? -1 : 1)),
    p: shown.map((gene) => short(p[gene])),
    fdr: shown.map((gene) => short(sideOf(gene).fdr[gene])),
    fisherHits: shown.filter((gene) => fisher.fdr[gene] < HIT_FDR).length,
  };
}

export function summariseGenes(
  gathered: Gathered,
  comparison: Comparison,
  test: ByGene,
  fisher: Enrichment,
): { table: Uint8Array; view: ComparisonView } {
  const { cells, rows, tested } = genesOf(gathered.rows);
  const sides = [-1, 1].map((sign) => {
    const side = sign < 0 ? test.depletion : test.enrichment;
    const order = ranked(side.p, (gene) => sign * test.lfc[gene], tested);
    const rank = new Uint32Array(order.length);
    for (let i = 0; i < order.length; i++) rank[order[i]] = i + 1;
    return { ...side, sign, order, rank };
  });
  const table = new TableWriter(GENE_COLUMNS, USUAL_LINE_BYTES * cells.length);
  for (const gene of sides[0].order) {
    const guides = tested[gene];
    table.text(cells[gene]).number(guides.length || rows[gene].length);
    for (const { score, p, fdr, rank, sign } of sides) {
      let good = 0;
      for (const row of guides) good += Number(sign * (test.quantile[row] - 0.5) >= 0.5 - GOOD_GUIDE_TAIL);
      // As in MAGeCK, a lower score is a stronger gene in either direction.
      table.brief(-score[gene]).brief(p[gene]).brief(fdr[gene]).number(rank[gene]).number(good).brief(test.lfc[gene]);
    }
    table
      .brief(guides.length > 0 ? fisher.log10p[gene] : 0)
      .brief(guides.length > 0 ? fisher.fdr[gene] : 1)
      .endRow();
  }
  return moved({ table: table.bytes, view: viewOf(gathered, comparison, test, fisher) }, table.bytes);
}

export function summariseGuides(
  gathered: Gathered,
  { control, treatment }: Comparison,
  { guides, normalised }: ByGuide,
): Uint8Array {
  const { quantile, score, lfc, controlMean, treatmentMean } = guides;
  const twoSided = tabulate(quantile.length, (row) => 2 * Math.min(quantile[row], 1 - quantile[row]));
  const fdr = benjaminiHochberg(twoSided);
  const { exact, rescued } = pooled(samplesNamed(gathered, [...control, ...treatment]));
  const table = new TableWriter(
    [...GUIDE_COLUMNS, ...(gathered.fromReads ? RESCUE_COLUMNS : [])],
    USUAL_LINE_BYTES * score.length,
  );
  const label = labeller(gathered.rows, table);

  function writeRow(row: number): void {
    label(row);
    for (let sample = 0; sample < normalised.length; sample++) {
      if (sample !== 0 && sample !== control.length) table.joinWith("/");
      table.brief(normalised[sample][row]);
    }
    table.brief(controlMean[row]).brief(treatmentMean[row]).brief(lfc[row]).brief(score[row]);
    table
      .brief(quantile[row])
      .brief(1 - quantile[row])
      .brief(twoSided[row])
      .brief(fdr[row])
      .text(truth(lfc[row] > 0));
    if (gathered.fromReads)
      table
        .number(exact[row])
        .number(rescued[row])
        .text(truth(isMostlyRescued(exact[row], rescued[row])));
    table.endRow();
  }

  for (let row = 0; row < score.length; row++) writeRow(row);
  const { bytes } = table;
  return moved(bytes, bytes);
}
