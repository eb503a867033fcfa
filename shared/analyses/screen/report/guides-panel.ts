// What a click on a gene shows: its guides in every sample.
import * as Plot from "@observablehq/plot";
import { COLOURS, chart } from "../../../report/browser/charts.ts";
import { type Child, columns, element, note } from "../../../report/browser/elements.ts";
import { nameAxis, shortNames } from "../../../report/browser/labels.ts";
import { formatNumber, table } from "../../../report/browser/table.ts";
import type { ComparisonView, ScreenView } from "./views.ts";

interface Guide {
  id: string;
  pool: number;
  /** By sample. */
  counts: number[];
}

/** More guides than this cannot be told apart by colour. */
const MOST_COLOURED = 10;
/** With more samples than this, the chart takes the whole width. */
const MOST_BESIDE_TABLE = 8;

function guidesOf(gene: string, rows: string, samples: number): Guide[] | undefined {
  const heading = `\n>${gene}\n`;
  const start = rows.indexOf(heading);
  if (start < 0) return undefined;
  const end = rows.indexOf("\n>", start + 1);
  const lines = rows.slice(start + heading.length, end < 0 ? undefined : end).split("\n");
  return lines.filter(Boolean).map((line) => {
    const [pool, ...cells] = line.split(",");
    return { id: cells.slice(samples).join(), pool: Number(pool), counts: cells.slice(0, samples).map(Number) };
  });
}

function ticksBetween(least: number, most: number): number[] {
  const steps = most > 300 * least ? [1] : [1, 2, 5];
  const all = Array.from({ length: 10 }, (_, power) => steps.map((step) => step * 10 ** power)).flat();
  return all.filter((tick) => tick >= least && tick <= most);
}

function guidesChart(
  gene: string,
  guides: Guide[],
  names: string[],
  factors: number[][],
  { control, treatment }: ComparisonView,
): HTMLElement {
  const order = [...new Set([...control, ...treatment, ...names])];
  const values = guides.flatMap(({ id, pool, counts }) =>
    order.map((sample) => {
      const column = names.indexOf(sample);
      return { guide: id, sample, reads: counts[column], level: counts[column] / factors[pool][column] + 1 };
    }),
  );
  const ids = guides.map(({ id }) => id);
  const colour = guides.length <= MOST_COLOURED ? "guide" : COLOURS.blue;
  const levels = values.map(({ level }) => level).filter(Number.isFinite);
  const [least, most] = [Math.min(...levels) / 1.5, Math.max(...levels) * 1.5];
  return chart(`${gene}: its guides, with the treatment shaded`, (width) => {
    const { axis, margin } = nameAxis(order, width - 76);
    const place = { x: "sample", y: "level" };
    return {
      height: 240 + margin,
      marginBottom: margin,
      x: { ...axis, type: "band", padding: 0 },
      y: {
        type: "log",
        label: "normalised reads + 1",
        domain: [least, most],
        ticks: ticksBetween(least, most),
        tickFormat: "~s",
        grid: true,
      },
      ...(colour === "guide" && { color: { domain: ids, tickFormat: shortNames(ids), legend: true } }),
      marks: [
        Plot.cell(treatment, { x: (sample) => sample, fill: COLOURS.grey, fillOpacity: 0.18 }),
        Plot.line(values, { ...place, z: "guide", stroke: colour, strokeOpacity: 0.6 }),
        Plot.dot(values, {
          ...place,
          fill: colour,
          r: 3.5,
          channels: { guide: "guide", reads: "reads" },
          tip: { format: { y: false, fill: false } },
        }),
      ],
    };
  });
}

export function guidesPanel({ samples, guideCounts }: ScreenView, view: ComparisonView, gene: number): Child[] {
  const name = view.genes[gene];
  const names = samples.map((sample) => sample.name);
  const guides = guidesOf(name, guideCounts?.rows ?? view.guideRows ?? "", names.length);
  const heading = element(
    "h3",
    {},
    `${name}: log2 fold change ${view.lfc[gene].toFixed(2)}, FDR ${formatNumber(view.fdr[gene])}`,
  );
  if (!guides || !guideCounts)
    return [
      heading,
      note("With so many samples the report holds the guides of the best genes only. The count table has all."),
    ];
  const short = shortNames(names);
  const parts = [
    guidesChart(name, guides, names, guideCounts.factors, view),
    element(
      "div",
      { className: "chart" },
      element("strong", {}, "Reads, as counted"),
      table(guides, [
        { title: "Guide", value: ({ id }) => id },
        ...names.map((sample, column) => ({
          // A heading may break after an underscore.
          title: short(sample).replaceAll("_", "_\u200b"),
          value: ({ counts }: Guide) => (Number.isNaN(counts[column]) ? null : counts[column]),
        })),
      ]),
    ),
  ];
  return [heading, ...(names.length > MOST_BESIDE_TABLE ? parts : [columns(...parts)])];
}
