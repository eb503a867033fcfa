// The gene and guide tables of one comparison, under MAGeCK's column names.
import { tsvCell } from "../../formats/cells.ts";
import { benjaminiHochberg } from "../../stats/fdr.ts";
import type { Enrichment } from "./enrichment.ts";
import { type GeneTest, type Side, testGenes } from "./gene-test.ts";
import type { Comparison } from "./job.ts";
import { genesOf, isMostlyRescued, pooled, rowLabels, samplesNamed, tableBytes } from "./rows.ts";
import type { Gathered } from "./shapes.ts";
import { type ComparisonView, HIT_FDR } from "./views.ts";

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

/** Five significant digits. */
function brief(value: number): number {
  const size = Math.abs(value);
  if (size < 1e-4) return Number(value.toPrecision(5));
  let scale = 1;
  while (size * scale < 1e4) scale *= 10;
  return Math.round(value * scale) / scale;
}

/** Each gene's guides without the controls. A gene of controls alone has none, and is not tested. */
function testedGuides({ rows }: Gathered): number[][] {
  return genesOf(rows).rows.map((members) => members.filter((row) => !rows.isControl[row]));
}

export function testComparison(gathered: Gathered, comparison: Comparison): GeneTest {
  const { rows } = gathered;
  const [control, treatment] = [comparison.control, comparison.treatment].map((names) =>
    samplesNamed(gathered, names).map(({ counts }) => counts),
  );
  const controls = (): number[] =>
    genesOf(rows)
      .rows.flat()
      .filter((row) => rows.isControl[row]);
  return testGenes({
    control,
    treatment,
    genes: testedGuides(gathered),
    nullGuides: rows.nullFrom === "controls" ? controls() : undefined,
  });
}

/** Genes from best to worst in one direction, and controls last. */
function ranked(side: Side, lfc: Float64Array, sign: number, guides: number[][]): number[] {
  const untested = (gene: number): number => Number(guides[gene].length === 0);
  return [...lfc.keys()].sort((a, b) => side.p[a] - side.p[b] || untested(a) - untested(b) || sign * (lfc[b] - lfc[a]));
}

export function summariseGenes(
  gathered: Gathered,
  comparison: Comparison,
  test: GeneTest,
  fisher: Enrichment,
): { table: Uint8Array; view: ComparisonView } {
  const { names, rows } = genesOf(gathered.rows);
  const guides = testedGuides(gathered);
  const sides = [-1, 1].map((sign) => {
    const side = sign < 0 ? test.depletion : test.enrichment;
    const order = ranked(side, test.lfc, sign, guides);
    const rank = new Uint32Array(order.length);
    for (let i = 0; i < order.length; i++) rank[order[i]] = i + 1;
    const good = (gene: number): number =>
      guides[gene].filter((row) => sign * (test.guides.quantile[row] - 0.5) >= 0.5 - GOOD_GUIDE_TAIL).length;
    // As in MAGeCK, a lower score is a stronger gene in either direction.
    const cells = (gene: number): string =>
      `${brief(-side.score[gene])}\t${brief(side.p[gene])}\t${brief(side.fdr[gene])}\t${rank[gene]}\t${good(gene)}\t${brief(test.lfc[gene])}`;
    return { order, cells };
  });
  const lines = sides[0].order.map((gene) => {
    const fisherCells = guides[gene].length > 0 ? `${brief(fisher.log10p[gene])}\t${brief(fisher.fdr[gene])}` : "0\t1";
    return `${tsvCell(names[gene])}\t${guides[gene].length || rows[gene].length}\t${sides[0].cells(gene)}\t${sides[1].cells(gene)}\t${fisherCells}`;
  });

  const sideOf = (gene: number): Side =>
    test.depletion.p[gene] <= test.enrichment.p[gene] ? test.depletion : test.enrichment;
  const p = test.lfc.map((_, gene) => sideOf(gene).p[gene]);
  const shown = [...p.keys()]
    .filter((gene) => guides[gene].length > 0)
    .sort((a, b) => p[a] - p[b] || Math.abs(test.lfc[b]) - Math.abs(test.lfc[a]));
  const view: ComparisonView = {
    ...comparison,
    nullFrom: gathered.rows.nullFrom,
    nullGuides: test.nullSize,
    genes: shown.map((gene) => names[gene]),
    guides: shown.map((gene) => guides[gene].length),
    lfc: shown.map((gene) => brief(test.lfc[gene])),
    sign: shown.map((gene) => (sideOf(gene) === test.depletion ? -1 : 1)),
    p: shown.map((gene) => brief(p[gene])),
    fdr: shown.map((gene) => brief(sideOf(gene).fdr[gene])),
    fisherHits: shown.filter((gene) => fisher.fdr[gene] < HIT_FDR).length,
  };
  return { table: tableBytes(GENE_COLUMNS, lines), view };
}

export function summariseGuides(
  gathered: Gathered,
  { control, treatment }: Comparison,
  { guides, normalised }: GeneTest,
): Uint8Array {
  const { quantile, score, lfc, controlMean, treatmentMean } = guides;
  const twoSided = quantile.map((share) => 2 * Math.min(share, 1 - share));
  const fdr = benjaminiHochberg(twoSided);
  const reads = pooled(samplesNamed(gathered, [...control, ...treatment]));
  const labels = rowLabels(gathered.rows);
  const groups = [normalised.slice(0, control.length), normalised.slice(control.length)];
  const replicates = (group: Float64Array[], row: number): string =>
    group.reduce((cell, counts, i) => `${cell}${i > 0 ? "/" : ""}${brief(counts[row])}`, "");
  const lines = [...score.keys()]
    .sort((a, b) => twoSided[a] - twoSided[b])
    .map((row) => {
      const counts = `${replicates(groups[0], row)}\t${replicates(groups[1], row)}\t${brief(controlMean[row])}\t${brief(treatmentMean[row])}`;
      const tails = `${brief(quantile[row])}\t${brief(1 - quantile[row])}\t${brief(twoSided[row])}\t${brief(fdr[row])}`;
      const line = `${labels[row]}\t${counts}\t${brief(lfc[row])}\t${brief(score[row])}\t${tails}\t${lfc[row] > 0 ? "True" : "False"}`;
      if (!gathered.fromReads) return line;
      return `${line}\t${reads.exact[row]}\t${reads.rescued[row]}\t${isMostlyRescued(reads.exact[row], reads.rescued[row]) ? "True" : "False"}`;
    });
  return tableBytes([...GUIDE_COLUMNS, ...(gathered.fromReads ? ["exact", "rescued", "mostly_rescued"] : [])], lines);
}
