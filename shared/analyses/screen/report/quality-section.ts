// The report's section on each sample's counts, and on how the samples agree.
import * as Plot from "@observablehq/plot";
import { formatPercent } from "../../../base/units.ts";
import { COLOURS, chart } from "../../../report/browser/charts.ts";
import { columns, section } from "../../../report/browser/elements.ts";
import { nameAxis, shortNames } from "../../../report/browser/labels.ts";
import { table } from "../../../report/browser/table.ts";
import { BIN_WIDTH, type QualityView } from "./views.ts";

/** More samples than this cannot be told apart by colour. */
const MOST_COLOURED = 10;
/** The room that a coefficient needs, and that a name needs. */
const NUMBER_PIXELS = 32;
const NAME_PIXELS = 13;

function countsChart({ samples }: QualityView): HTMLElement {
  const names = samples.map(({ name }) => name);
  const bins = samples.flatMap(({ name, histogram }) =>
    [...histogram, 0].map((guides, bin) => ({ sample: name, guides, count: 2 ** (bin * BIN_WIDTH) })),
  );
  const coloured = names.length <= MOST_COLOURED;
  const stroke = coloured
    ? { stroke: "sample" }
    : { stroke: COLOURS.blue, strokeOpacity: 0.3, channels: { sample: "sample" } };
  return chart("Reads per guide", {
    x: { type: "log", label: "reads + 1" },
    y: { label: "guides", grid: true },
    ...(coloured && { color: { domain: names, tickFormat: shortNames(names), legend: true } }),
    marks: [
      Plot.line(bins, { x: "count", y: "guides", z: "sample", curve: "step-after", tip: true, ...stroke }),
      Plot.ruleY([0]),
    ],
  });
}

function agreementChart({ samples, agreement }: QualityView): HTMLElement | false {
  const names = samples.map(({ name }) => name);
  const pairs = agreement.filter(({ r }) => r !== null);
  if (pairs.length === 0) return false;
  return chart("Agreement between samples (r of log counts)", (width) => {
    const left = nameAxis(names);
    const room = width - left.margin - 20;
    const bottom = nameAxis(names, room);
    const side = room / (names.length - 1);
    return {
      height: 28 + bottom.margin + Math.max(NAME_PIXELS, Math.min(50, side)) * (names.length - 1),
      marginLeft: left.margin,
      marginBottom: bottom.margin,
      x: { ...bottom.axis, domain: names.slice(0, -1) },
      y: { ...left.axis, domain: names.slice(1) },
      color: { range: ["#fff", COLOURS.sky], domain: [0, 1], type: "pow", exponent: 3, clamp: true },
      marks: [
        Plot.cell(pairs, { x: "b", y: "a", fill: "r", stroke: "#dde2e9", tip: true }),
        Plot.text(side >= NUMBER_PIXELS ? pairs : [], { x: "b", y: "a", text: ({ r }) => r.toFixed(2) }),
      ],
    };
  });
}

export function qualitySection(quality: QualityView): HTMLElement {
  const charts = [countsChart(quality), agreementChart(quality)];
  return section(
    "Samples",
    "A plasmid or early sample usually has a Gini index near 0.1 and almost no zeros. Selection raises both. Replicates should agree with each other more than with the other samples.",
    ...(quality.samples.length > 2 * MOST_COLOURED ? charts : [columns(...charts)]),
    table(quality.samples, [
      { title: "Sample", value: ({ name }) => name },
      { title: "Median reads per guide", value: ({ medianCount }) => medianCount },
      { title: "Guides with no reads", value: ({ zeroGuides }) => zeroGuides },
      {
        title: "Share with none",
        value: ({ zeroGuides }) => zeroGuides / quality.guides,
        format: (share) => formatPercent(share),
      },
      { title: "Gini index", value: ({ gini }) => gini, format: (value) => value.toFixed(3) },
    ]),
  );
}
