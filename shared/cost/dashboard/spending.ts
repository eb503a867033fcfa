// Where the money went, over all runs.
import * as Plot from "@observablehq/plot";
import { formatSeconds, formatUsd } from "../../base/units.ts";
import { COLOURS, chart } from "../../report/browser/charts.ts";
import { columns, section } from "../../report/browser/elements.ts";
import { table } from "../../report/browser/table.ts";
import type { RunSummary } from "../summary.ts";

const DEAREST_SHOWN = 12;
const LABEL_LENGTH = 18;

function dateOf({ startedAt }: RunSummary): string {
  return startedAt.slice(0, 16).replace("T", " ");
}

export function labelOf(run: RunSummary): string {
  return `${run.name} (${run.analysis}, ${dateOf(run)})`;
}

function spendingChart(title: string, entries: { group: string; usd: number; basis: string }[]): HTMLElement {
  const groups = new Set(entries.map(({ group }) => group)).size;
  return chart(title, {
    height: 70 + 26 * groups,
    marginLeft: 125,
    marginRight: 30,
    x: { label: null, tickFormat: formatUsd, ticks: 3, grid: true },
    y: {
      label: null,
      tickFormat: (name: string) => (name.length > LABEL_LENGTH ? `${name.slice(0, LABEL_LENGTH - 1)}…` : name),
    },
    color: { domain: ["measured", "modelled"], range: [COLOURS.blue, COLOURS.sky], legend: true },
    marks: [
      Plot.barX(
        entries,
        Plot.groupY(
          { x: "sum" },
          { y: "group", x: "usd", fill: "basis", sort: { y: "-x" }, tip: { format: { x: formatUsd } } },
        ),
      ),
    ],
  });
}

export function spendingSection(runs: RunSummary[]): HTMLElement {
  const dearest = runs.toSorted((a, b) => b.cost.usd - a.cost.usd).slice(0, DEAREST_SHOWN);
  return section(
    "Where the money went",
    "All runs together. A local run cost nothing, and stands here with what it would have cost.",
    columns(
      spendingChart(
        "By analysis",
        runs.map(({ analysis, cost }) => ({ ...cost, group: analysis })),
      ),
      spendingChart(
        "By service",
        runs.flatMap(({ cost }) => cost.items.map((item) => ({ ...item, group: item.service }))),
      ),
    ),
    spendingChart(
      runs.length > DEAREST_SHOWN ? `By run: the ${DEAREST_SHOWN} dearest` : "By run",
      dearest.map(({ name, cost }, i) => ({ ...cost, group: `${i + 1}. ${name}` })),
    ),
    table(
      runs,
      [
        { title: "Run", value: ({ name }) => name },
        { title: "Analysis", value: ({ analysis }) => analysis },
        { title: "Began (UTC)", value: dateOf },
        { title: "Where", value: ({ runner }) => (runner === "aws" ? "AWS" : "local") },
        { title: "Tasks", value: ({ tasks }) => tasks },
        { title: "Time (measured)", value: ({ seconds }) => seconds, format: formatSeconds },
        { title: "Cost", value: ({ cost }) => cost.usd, format: formatUsd },
        { title: "Cost is", value: ({ cost }) => cost.basis },
      ],
      runs.length > DEAREST_SHOWN ? "Search runs" : undefined,
    ),
  );
}

export function predictionSection(runs: RunSummary[]): HTMLElement {
  const title = "Predicted against actual";
  const predicted = runs.filter(({ cost }) => cost.predicted);
  if (predicted.length === 0)
    return section(title, "The planner predicts each run on AWS before it fans out. None of these runs was on AWS.");
  const against = (name: string, field: "usd" | "seconds", format: (value: number) => string): HTMLElement => {
    const points = predicted.map((run) => ({
      x: run.cost.predicted?.[field] ?? 0,
      y: run.cost[field],
      analysis: run.analysis,
      label: labelOf(run),
    }));
    const values = points.flatMap(({ x, y }) => [x, y]);
    const domain = [values.reduce((a, b) => Math.min(a, b)) / 2, values.reduce((a, b) => Math.max(a, b)) * 2];
    const axis: Plot.ScaleOptions = { type: "log", domain, ticks: 3, tickFormat: format };
    return chart(name, {
      marginLeft: 70,
      x: { ...axis, label: "predicted (modelled)" },
      y: { ...axis, label: "actual (measured)" },
      color: { legend: true },
      marks: [
        Plot.line(
          domain.map((value) => [value, value]),
          { stroke: COLOURS.grey },
        ),
        Plot.dot(points, {
          x: "x",
          y: "y",
          stroke: "analysis",
          tip: true,
          title: ({ label, x, y }) => `${label}\npredicted ${format(x)}, actual ${format(y)}`,
        }),
      ],
    });
  };
  return section(
    title,
    "A run above the line took more than the planner expected.",
    columns(against("Cost", "usd", formatUsd), against("Time", "seconds", formatSeconds)),
  );
}
