import * as Plot from "@observablehq/plot";
import { formatCount } from "../../../base/units.ts";
import { COLOURS, chart, figure } from "../../../report/browser/charts.ts";
import { type Child, chooser, columns, element, facts, section } from "../../../report/browser/elements.ts";
import { showReport } from "../../../report/browser/frame.ts";
import { scatter } from "../../../report/browser/scatter.ts";
import { type Column, formatNumber, table } from "../../../report/browser/table.ts";
import type { CorrelateJob } from "../job.ts";
import type { Report } from "./overview.ts";

const SCATTERS_AT_ONCE = 4;

function describeFilter({ minAbsR, maxP, topK }: CorrelateJob): string {
  const rules = [
    minAbsR !== undefined && `|r| ≥ ${minAbsR}`,
    maxP !== undefined && `p ≤ ${maxP < 0.001 ? maxP.toExponential() : maxP}`,
    topK !== undefined && `top ${topK}`,
  ];
  return rules.filter(Boolean).join(", ") || "none";
}

function distribution({ histogram, counts }: Report, { minAbsR }: CorrelateJob): HTMLElement {
  const total = histogram.reduce((sum, count) => sum + count, 0);
  const width = 2 / histogram.length;
  const bins = histogram.map((count, bin) => ({
    from: bin * width - 1,
    to: (bin + 1) * width - 1,
    share: count / total,
  }));
  const which = total < counts.tested ? `An even sample of ${formatCount(total)} pairs` : "All pairs that have an r";
  return section(
    "Distribution of r",
    `${which}, kept or not. A peak away from 0 suggests something that most genes share, such as a batch or sequencing depth.`,
    total > 0 &&
      chart("Pairs by r", {
        x: { domain: [-1, 1], label: "r" },
        y: { label: "share of pairs (%)", percent: true, grid: true },
        marks: [
          Plot.rectY(bins, { x1: "from", x2: "to", y: "share", fill: COLOURS.blue }),
          Plot.ruleX(minAbsR ? [-minAbsR, minAbsR] : [], { stroke: COLOURS.orange, strokeDasharray: "4 3" }),
          Plot.ruleY([0]),
        ],
      }),
  );
}

function pairPlot({ strongest, scatters, patients }: Report, index: number, unit: string): HTMLElement {
  const { a, b, r } = strongest[index];
  const { x, y } = scatters[index];
  const shared = patients.flatMap((name, k) => (x[k] === null || y[k] === null ? [] : { name, x: x[k], y: y[k] }));
  const points = {
    x: shared.map((patient) => patient.x),
    y: shared.map((patient) => patient.y),
    colour: () => COLOURS.blue,
    describe: (k: number) =>
      `${shared[k].name}\n${a}: ${formatNumber(shared[k].x)}\n${b}: ${formatNumber(shared[k].y)}`,
  };
  return scatter(`${a} and ${b}, r = ${r.toFixed(3)}`, points, {
    height: 260,
    x: { label: a + unit },
    y: { label: b + unit },
  });
}

function strongestPairs(report: Report, { method }: CorrelateJob): HTMLElement {
  type Row = Report["strongest"][number];
  const { strongest, scatters, counts } = report;
  if (strongest.length === 0) return section("Strongest pairs", "No pair with an r was kept.");
  const pages = Array.from({ length: Math.ceil(scatters.length / SCATTERS_AT_ONCE) }, (_, page) =>
    [...scatters.keys()].slice(page * SCATTERS_AT_ONCE, (page + 1) * SCATTERS_AT_ONCE),
  );
  const fields: Column<Row>[] = [
    { title: "Gene A", value: ({ a }) => a },
    { title: "Gene B", value: ({ b }) => b },
    { title: "r", value: ({ r }) => r, format: (r) => r.toFixed(4) },
    { title: "p", value: ({ p }) => p },
    ...(counts.qValues ? [{ title: "q", value: ({ q }: Row) => q ?? null }] : []),
    { title: "Patients", value: ({ n }) => n },
  ];
  return section(
    "Strongest pairs",
    `The ${formatCount(strongest.length)} kept pairs with the lowest p. Each point is a patient: a pair that rests on one or two far points deserves less trust than its p suggests.`,
    chooser(
      "Plots of pairs",
      pages.map((page) => `${page[0] + 1} to ${page[0] + page.length}`),
      (page) => [
        columns(...pages[page].map((index) => pairPlot(report, index, method === "spearman" ? " (rank)" : ""))),
      ],
    ),
    table(strongest, fields, "Find a gene"),
  );
}

function heatMap({ heatMap: { genes, r } }: Report): Child {
  if (genes.length < 2) return undefined;
  const cells = genes.flatMap((a, i) => genes.map((b, j) => ({ a, b, r: r[i][j] })));
  const margin = Math.min(140, 16 + 6.5 * Math.max(...genes.map((gene) => gene.length)));
  const draw = (room: number): Element => {
    const side = margin + Math.max(11 * genes.length, Math.min(room - margin, 700, 44 * genes.length));
    const plot = Plot.plot({
      width: side,
      height: side,
      marginLeft: margin,
      marginBottom: margin,
      padding: 0,
      style: { fontSize: "10px", maxWidth: "none" },
      x: { domain: genes, label: null, tickRotate: -90, tickSize: 0 },
      y: { domain: genes, label: null, tickSize: 0 },
      color: {
        type: "linear",
        domain: [-1, 0, 1],
        range: [COLOURS.blue, "white", COLOURS.orange],
        unknown: COLOURS.grey,
        label: "r",
      },
      marks: [
        Plot.cell(cells, {
          x: "a",
          y: "b",
          fill: (cell) => cell.r ?? undefined,
          title: (cell) => `${cell.a} and ${cell.b}: r = ${cell.r ?? "NaN"}`,
        }),
      ],
    });
    return element("div", { className: "scroll" }, plot.legend("color", { marginLeft: 14, marginRight: 14 }), plot);
  };
  return section(
    "Most connected genes",
    "The genes whose kept pairs add up to the most, by r to the 6th power, clustered by average linkage. Blocks along the diagonal are genes that rise and fall together.",
    figure(`r among ${genes.length} genes`, draw),
  );
}

showReport<Report>("Gene correlation", (report, run) => {
  const job = run.job as CorrelateJob;
  const { genes, patients, tested, kept } = report.counts;
  return [
    facts([
      ["Genes", formatCount(genes)],
      ["Patients", formatCount(patients)],
      ["Method", job.method === "spearman" ? "Spearman" : "Pearson"],
      ["Pairs tested", formatCount(tested)],
      ["Filter", describeFilter(job)],
      ["Pairs kept", formatCount(kept)],
    ]),
    distribution(report, job),
    strongestPairs(report, job),
    heatMap(report),
  ];
});
