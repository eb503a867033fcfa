// The gene and guide tables of one comparison, under MAGeCK's column names.
import { TableWriter } from "../../../formats/tables/table-writer.ts";
import { benjaminiHochberg } from "../../../stats/fdr.ts";
import { tabulate } from "../../../stats/summaries.ts";
import { moved } from "../../../threads/thread-messages.ts";
import { genesOf, labeller, truth } from "../input/library-rows.ts";
import type { Comparison } from "../job.ts";
import type { ComparisonView } from "../report/views.ts";
import type { Enrichment } from "../statistics/enrichment.ts";
import { type GeneResults, type GeneTest, ranked, testGenes } from "../statistics/gene-test.ts";
import { type Gathered, isMostlyRescued, pooled, samplesNamed } from "../statistics/sample-counts.ts";
import { doubtOfGenome, doubtOfPools, viewOf } from "./comparison-view.ts";
import { MISSING_CELL } from "./count-tables.ts";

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
const USUAL_LINE_BYTES = 160;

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
    samplesNamed(gathered, names).map(({ counts }) => new Float64Array(counts)),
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

function writeKnown(table: TableWriter, value: number): void {
  if (Number.isNaN(value)) table.text(MISSING_CELL);
  else table.brief(value);
}

export function summariseGenes(
  gathered: Gathered,
  comparison: Comparison,
  test: ByGene,
  fisher: Enrichment,
): { table: Uint8Array; view: ComparisonView; warnings: string[] } {
  const { cells, rows, tested, unnamed } = genesOf(gathered.rows);
  const sides = [-1, 1].map((sign) => {
    const side = sign < 0 ? test.depletion : test.enrichment;
    const order = ranked(side.p, (gene) => sign * test.lfc[gene], tested).filter((gene) => gene !== unnamed);
    const rank = new Uint32Array(cells.length);
    for (let i = 0; i < order.length; i++) rank[order[i]] = i + 1;
    return { ...side, sign, order, rank };
  });
  const table = new TableWriter(
    [...GENE_COLUMNS, ...(test.regional ? [REGIONAL_COLUMN] : [])],
    USUAL_LINE_BYTES * cells.length,
  );
  for (const gene of sides[0].order) {
    const guides = tested[gene];
    table.text(cells[gene]).number(guides.length || rows[gene].length);
    for (const { score, p, fdr, rank, sign } of sides) {
      let good = 0;
      for (const row of guides) good += Number(sign * (test.quantile[row] - 0.5) >= 0.5 - GOOD_GUIDE_TAIL);
      // As in MAGeCK, a lower score is a stronger gene in either direction.
      table.brief(-score[gene]).brief(p[gene]).brief(fdr[gene]).number(rank[gene]).number(good).brief(test.lfc[gene]);
    }
    table.brief(guides.length > 0 ? fisher.log10p[gene] : 0).brief(guides.length > 0 ? fisher.fdr[gene] : 1);
    if (test.regional) writeKnown(table, test.regional[gene]);
    table.endRow();
  }
  const view = viewOf(gathered, comparison, test, fisher);
  return moved({ table: table.bytes, view, warnings: doubtOfGenome(view) }, table.bytes);
}

export function summariseGuides(
  gathered: Gathered,
  comparison: Comparison,
  { guides, normalised }: ByGuide,
): { table: Uint8Array; warnings: string[] } {
  const { control, treatment } = comparison;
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
      writeKnown(table, normalised[sample][row]);
    }
    writeKnown(table, controlMean[row]);
    writeKnown(table, treatmentMean[row]);
    table
      .brief(lfc[row])
      .brief(score[row])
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
  const ofCounted = tabulate(lfc.length, (row) => (controlMean[row] * treatmentMean[row] > 0 ? lfc[row] : Number.NaN));
  return moved({ table: table.bytes, warnings: doubtOfPools(gathered.rows, comparison, ofCounted) }, table.bytes);
}
