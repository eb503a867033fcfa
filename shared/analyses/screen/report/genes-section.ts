// The report's section on genes.
import * as Plot from "@observablehq/plot";
import { formatCount, plural } from "../../../base/units.ts";
import { COLOURS, type Points, scatter } from "../../../report/browser/charts.ts";
import { type Child, chooser, columns, note, section } from "../../../report/browser/elements.ts";
import { formatNumber, table } from "../../../report/browser/table.ts";
import { type ComparisonView, HIT_FDR, hitsOf } from "./views.ts";

const LFC_LABEL = "log2 fold change";

function drawComparison(view: ComparisonView): Child[] {
  const { genes, lfc, p, fdr, sign, guides } = view;
  const call = (gene: number): string => (fdr[gene] >= HIT_FDR ? "" : sign[gene] < 0 ? "depleted" : "enriched");
  const style: Pick<Points, "colour" | "describe"> = {
    colour: (gene) => (call(gene) === "" ? COLOURS.grey : sign[gene] < 0 ? COLOURS.blue : COLOURS.orange),
    describe: (gene) => `${genes[gene]}\n${LFC_LABEL} ${formatNumber(lfc[gene])}\nFDR ${formatNumber(fdr[gene])}`,
  };
  const ranks = new Uint32Array(genes.length);
  [...genes.keys()]
    .sort((a, b) => lfc[a] - lfc[b])
    .forEach((gene, i) => {
      ranks[gene] = i + 1;
    });
  const source = view.nullFrom === "controls" ? "control guides" : "guides of genes that look unchanged";
  return [
    note(
      `${view.treatment.join(", ")} against ${view.control.join(", ")}: ${formatCount(hitsOf(view, -1).length)} depleted (blue) and ${formatCount(hitsOf(view, 1).length)} enriched (orange) among ${plural(genes.length, "gene")}, at ${100 * HIT_FDR}% FDR. The null comes from ${formatCount(view.nullGuides)} ${source}. Hover over a point to see its gene.`,
    ),
    columns(
      scatter(
        "Volcano plot",
        { x: lfc, y: p.map((value) => -Math.log10(value)), ...style },
        { x: { label: LFC_LABEL }, y: { label: "−log10 p" } },
      ),
      scatter(
        "Rank plot",
        { x: ranks, y: lfc, ...style },
        {
          x: { label: "gene, by fold change" },
          y: { label: LFC_LABEL },
          marks: [Plot.ruleY([0], { strokeOpacity: 0.3 })],
        },
      ),
    ),
    table(
      [...genes.keys()],
      [
        { title: "Gene", value: (gene) => genes[gene] },
        { title: "Hit", value: call },
        { title: "Guides", value: (gene) => guides[gene] },
        { title: LFC_LABEL, value: (gene) => lfc[gene], format: (value) => value.toFixed(2) },
        { title: "p", value: (gene) => p[gene] },
        { title: "FDR", value: (gene) => fdr[gene] },
      ],
      "Search genes",
    ),
    note(
      `Fisher's test, which is kept for users of PACS, would call ${plural(view.fisherHits, "gene")} at the same FDR. It treats every read as an independent observation and ignores the noise between guides and replicates, so do not choose hits by it.`,
    ),
  ];
}

export function genesSection(comparisons: ComparisonView[]): HTMLElement {
  return section(
    "Genes",
    "",
    chooser(
      "Comparison",
      comparisons.map(({ name }) => name),
      (index) => drawComparison(comparisons[index]),
    ),
  );
}
