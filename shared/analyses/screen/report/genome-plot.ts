// The genes' changes along the chromosomes, where copy number shows as whole regions that sink.
import * as Plot from "@observablehq/plot";
import { COLOURS } from "../../../report/browser/charts.ts";
import { type Child, chooser, note } from "../../../report/browser/elements.ts";
import { LETTER_PIXELS } from "../../../report/browser/labels.ts";
import { type Points, scatter } from "../../../report/browser/scatter.ts";
import type { ComparisonView, GenomeView } from "./views.ts";

/** How a gene is shown in every plot. */
export type GeneStyle = Required<Pick<Points, "colour" | "describe" | "choose">>;

const INK = "#1c2430";

/** Draws some chromosomes end to end. */
function plotOf(
  title: string,
  { lfc }: ComparisonView,
  genome: GenomeView,
  shown: number[],
  style: GeneStyle,
): HTMLElement {
  const { chromosome, megabase, regional, corrected, chromosomes } = genome;
  const lengths = chromosomes.map(() => 0);
  chromosome.forEach((number, gene) => {
    if (shown.includes(number)) lengths[number] = Math.max(lengths[number], megabase[gene]);
  });
  const starts = [0];
  for (const length of lengths) starts.push(starts[starts.length - 1] + length);
  const placeOf = (gene: number): number => starts[chromosome[gene]] + megabase[gene];
  const genes = [...chromosome.keys()]
    .filter((gene) => shown.includes(chromosome[gene]))
    .sort((a, b) => placeOf(a) - placeOf(b));
  const points: Points = {
    x: genes.map(placeOf),
    y: genes.map((gene) => lfc[gene] + (corrected ? (regional[gene] ?? 0) : 0)),
    colour: (i) => style.colour(genes[i]),
    describe: (i) =>
      `${style.describe(genes[i])}\nchromosome ${chromosomes[chromosome[genes[i]]]}, ${megabase[genes[i]].toFixed(1)} Mb`,
    choose: (i) => style.choose(genes[i]),
  };
  const clusters = genome.clusters.flatMap(({ start, end, ...cluster }) => {
    const number = chromosomes.indexOf(cluster.chromosome);
    return shown.includes(number) ? { from: starts[number] + start / 1e6, to: starts[number] + end / 1e6 } : [];
  });
  const whole = starts[starts.length - 1];
  return scatter(title, points, (width) => {
    const named = shown.filter(
      (number) => (lengths[number] / whole) * (width - 90) > 1.25 * LETTER_PIXELS * chromosomes[number].length,
    );
    const middles = named.map((number) => starts[number] + lengths[number] / 2);
    const byChromosome = {
      label: "chromosome",
      grid: false,
      tickSize: 0,
      ticks: middles,
      tickFormat: (_: number, i: number) => chromosomes[named[i]],
    };
    return {
      height: 300,
      x:
        shown.length > 1
          ? { ...byChromosome, domain: [0, whole], labelAnchor: "center", labelArrow: false }
          : { label: "Mb" },
      y: { label: corrected ? "log2 fold change, before the correction" : "log2 fold change" },
      marks: [
        Plot.rectX(clusters, { x1: "from", x2: "to", fill: COLOURS.orange, fillOpacity: 0.25, inset: -1 }),
        Plot.ruleX(shown.length > 1 ? starts : [], { strokeOpacity: 0.25 }),
        Plot.line(genes, {
          x: placeOf,
          y: (gene) => regional[gene],
          z: (gene) => chromosome[gene],
          stroke: INK,
          strokeWidth: 1.2,
        }),
      ],
    };
  });
}

export function genomePlot(view: ComparisonView, genome: GenomeView, style: GeneStyle): Child[] {
  const all = [...genome.chromosomes.keys()];
  const explanation = genome.corrected
    ? "The line is the change that neighbouring genes share. It has been taken out of the results."
    : "The line is the change that neighbouring genes share. In a screen that cuts it sinks where a region is amplified, and --correct-copy-number takes it out.";
  return [
    chooser("Chromosome", all.length > 1 ? ["all", ...genome.chromosomes] : genome.chromosomes, (choice) => [
      choice === 0
        ? plotOf("Changes along the genome", view, genome, all, style)
        : plotOf(`Changes along chromosome ${genome.chromosomes[choice - 1]}`, view, genome, [choice - 1], style),
    ]),
    note(genome.clusters.length > 0 ? `${explanation} Regions in which hits cluster are shaded.` : explanation),
  ];
}
