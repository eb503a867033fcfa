// The report's section on genes.
import * as Plot from "@observablehq/plot";
import { formatCount, formatPercent, plural } from "../../../base/units.ts";
import { COLOURS } from "../../../report/browser/charts.ts";
import { type Child, chooser, columns, element, note, section } from "../../../report/browser/elements.ts";
import { scatter } from "../../../report/browser/scatter.ts";
import { formatNumber, table } from "../../../report/browser/table.ts";
import { type GeneStyle, genomePlot } from "./genome-plot.ts";
import { guidesPanel } from "./guides-panel.ts";
import { type ComparisonView, HIT_FDR, hitsOf, type ScreenView, titleOf } from "./views.ts";

const LFC_LABEL = "log2 fold change";
/** On each side. */
const NAMED_GENES = 10;

/** The best hits of both sides. A screen without hits has its best few genes named, since those are asked after. */
function namedGenes({ genes, sign, fdr }: ComparisonView): Map<number, string> {
  const hits = [-1, 1].flatMap((side) =>
    [...genes.keys()].filter((gene) => sign[gene] === side && fdr[gene] < HIT_FDR).slice(0, NAMED_GENES),
  );
  const named = hits.length > 0 ? hits.sort((a, b) => a - b) : [...genes.keys()].slice(0, NAMED_GENES / 2);
  return new Map(named.map((gene) => [gene, genes[gene]]));
}

function plotsOf(view: ComparisonView, style: GeneStyle): HTMLElement {
  const { lfc, p } = view;
  const ranks = new Uint32Array(lfc.length);
  [...lfc.keys()]
    .sort((a, b) => lfc[a] - lfc[b])
    .forEach((gene, i) => {
      ranks[gene] = i + 1;
    });
  const shown = { ...style, names: namedGenes(view) };
  const heights = p.map((value) => -Math.log10(value));
  return columns(
    scatter(
      "Volcano plot",
      { x: lfc, y: heights, ...shown },
      {
        height: 380,
        x: { label: LFC_LABEL, inset: 24 },
        y: { label: "−log10 p", insetTop: 44 },
      },
    ),
    scatter(
      "Rank plot",
      { x: ranks, y: lfc, ...shown },
      {
        height: 380,
        x: { label: "gene, by fold change", ticks: 5 },
        y: { label: LFC_LABEL },
        marks: [Plot.ruleY([0], { strokeOpacity: 0.3 })],
      },
    ),
  );
}

function drawComparison(screen: ScreenView, view: ComparisonView): Child[] {
  const { genes, lfc, p, fdr, sign, guides, genome } = view;
  const panel = element(
    "div",
    { className: "panel", ariaLive: "polite" },
    note("Click a gene, in a plot or in the table, to see its guides in every sample."),
  );
  const call = (gene: number): string => (fdr[gene] >= HIT_FDR ? "" : sign[gene] < 0 ? "depleted" : "enriched");
  const style: GeneStyle = {
    colour: (gene) => (call(gene) === "" ? COLOURS.grey : sign[gene] < 0 ? COLOURS.blue : COLOURS.orange),
    describe: (gene) => `${genes[gene]}\n${LFC_LABEL} ${formatNumber(lfc[gene])}\nFDR ${formatNumber(fdr[gene])}`,
    choose(gene) {
      panel.replaceChildren(element("div", { className: "chosen" }, ...guidesPanel(screen, view, gene)));
      panel.scrollIntoView({ block: "nearest", behavior: "smooth" });
    },
  };
  const source = view.nullFrom === "controls" ? "control guides" : "guides of genes that look unchanged";
  return [
    note(
      `${titleOf(view)}: ${formatCount(hitsOf(view, -1).length)} depleted (blue) and ${formatCount(hitsOf(view, 1).length)} enriched (orange) among ${plural(genes.length, "gene")}, at ${100 * HIT_FDR}% FDR. The null comes from ${formatCount(view.nullGuides)} ${source}, and allows for the ${formatPercent(view.sharedVariance)} of their variance that a gene's guides share.`,
    ),
    plotsOf(view, style),
    panel,
    ...(genome ? genomePlot(view, genome, style) : []),
    table(
      [...genes.keys()],
      [
        { title: "Gene", value: (gene) => genes[gene], choose: style.choose },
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

export function genesSection(screen: ScreenView): HTMLElement {
  const names = screen.comparisons.map(({ name }) => name);
  return section(
    "Genes",
    "",
    chooser("Comparison", names, (index) => drawComparison(screen, screen.comparisons[index])),
  );
}
