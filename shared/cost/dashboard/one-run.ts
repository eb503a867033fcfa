// How one run used its workers, and what a cluster would have made of it.
import * as Plot from "@observablehq/plot";
import { formatCount, formatPercent, formatSeconds, formatUsd, plural } from "../../base/units.ts";
import { runsAlone } from "../../pipeline/run-record.ts";
import { COLOURS, chart } from "../../report/browser/charts.ts";
import { section } from "../../report/browser/elements.ts";
import { table } from "../../report/browser/table.ts";
import { dataUsd } from "../bill.ts";
import type { Prices } from "../prices.ts";
import type { RunSummary } from "../summary.ts";
import { CLUSTER_START_SECONDS, onClusters, PACS_READS } from "./clusters.ts";

const ROUND_COLOURS = [COLOURS.blue, COLOURS.green, COLOURS.purple, COLOURS.sky, "#8c6d31", "#b5a800"];

export function timelineSection({ timeline, steps, tasks }: RunSummary): HTMLElement {
  const bars = timeline.map(([step, index, start, seconds, straggler], row) => {
    return {
      row,
      start,
      end: start + seconds,
      kind: straggler ? "straggler" : steps[step],
      title: `${steps[step]} ${index}: ${formatSeconds(seconds)}`,
    };
  });
  const rounds = steps.filter((step) => !runsAlone(step));
  const colourOf = (step: string): string =>
    runsAlone(step) ? COLOURS.grey : ROUND_COLOURS[rounds.indexOf(step) % ROUND_COLOURS.length];
  const stragglers = bars.filter(({ kind }) => kind === "straggler").length;
  const shown =
    bars.length < tasks ? `${bars.length} of ${formatCount(tasks)} tasks are shown, with the slowest among them. ` : "";
  return section(
    "Timeline",
    `${shown}A straggler takes over twice its step's median time and at least a second more, and holds up the next step. ${stragglers === 0 ? "There are none." : `The chart has ${plural(stragglers, "straggler")}.`}`,
    chart("Tasks (measured)", {
      height: 70 + Math.min(16 * bars.length, 340),
      marginLeft: 16,
      x: { label: "seconds", grid: true },
      y: { axis: null },
      color: {
        domain: [...steps, "straggler"],
        range: [...steps.map(colourOf), COLOURS.orange],
        legend: true,
      },
      marks: [
        Plot.barX(bars, { x1: "start", x2: "end", y: "row", fill: "kind", title: "title", tip: true, insetRight: -1 }),
      ],
    }),
  );
}

export function speedUpSection({ workSeconds, serialSeconds, seconds, workers, runner }: RunSummary): HTMLElement {
  const serial = serialSeconds / workSeconds;
  const laws = {
    "Amdahl: the same job (modelled)": (n: number): number => 1 / (serial + (1 - serial) / n),
    "Gustafson: a job that grows with the workers (modelled)": (n: number): number => serial + (1 - serial) * n,
  };
  const widest = Math.max(16, 4 * workers);
  const counts = Array.from({ length: 41 }, (_, i) => widest ** (i / 40));
  const curves = Object.entries(laws).flatMap(([law, speedUp]) => counts.map((n) => ({ law, n, speedUp: speedUp(n) })));
  const measured = { law: "this run (measured)", n: workers, speedUp: workSeconds / seconds };
  return section(
    "Speed-up",
    `Measured: ${formatSeconds(workSeconds)} of work took ${formatSeconds(seconds)} on ${plural(workers, runner === "aws" ? "Lambda" : "thread")}, a speed-up of ${measured.speedUp.toFixed(1)}. Plan, gather and publish, which run alone, were ${formatPercent(serial)} of the work.`,
    chart("Speed-up against workers", {
      x: { type: "log", base: 2, label: "workers", tickFormat: "d" },
      y: { type: "log", base: 2, label: "speed-up", grid: true, tickFormat: "~g", inset: 8 },
      color: {
        domain: [...Object.keys(laws), measured.law],
        range: [COLOURS.blue, COLOURS.green, COLOURS.orange],
        legend: true,
      },
      marks: [
        Plot.line(curves, { x: "n", y: "speedUp", stroke: "law" }),
        Plot.dot([measured], { x: "n", y: "speedUp", fill: "law", r: 6 }),
      ],
    }),
  );
}

export function clusterSection(run: RunSummary, prices: Prices): HTMLElement {
  const rows = [
    {
      program: "fanseq",
      cluster: "Lambda",
      seconds: run.cost.seconds,
      usd: run.cost.usd - dataUsd(run.cost),
      basis: run.cost.basis,
    },
    ...onClusters(run, prices).map((row) => ({ ...row, basis: "modelled" })),
  ];
  const pacs = run.reads
    ? ` PACS's rows scale its published times for ${formatCount(PACS_READS)} reads to this run's ${formatCount(run.reads)}.`
    : "";
  return section(
    "Beside an EMR cluster",
    `The same work, spread evenly over a cluster that takes ${formatSeconds(CLUSTER_START_SECONDS)} to start. Storage and transfer would cost the same on each, and are left out.${pacs}`,
    table(rows, [
      { title: "Program", value: ({ program }) => program },
      { title: "On", value: ({ cluster }) => cluster },
      { title: "Time", value: ({ seconds }) => seconds, format: formatSeconds },
      { title: "Cost", value: ({ usd }) => usd, format: formatUsd },
      { title: "Basis", value: ({ basis }) => basis },
    ]),
  );
}
