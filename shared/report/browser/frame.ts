// The frame around every report: title, warnings, the analysis's own sections, and how the run went.

import { formatBytes, formatCount, formatSeconds, formatUsd, plural } from "../../base/units.ts";
import type { RunRecord } from "../../pipeline/run-record.ts";
import { type Child, details, element, note, section, warning } from "./elements.ts";
import style from "./style.css";
import { table } from "./table.ts";

/** Draws a page from the JSON that `renderPage` put in it. */
export function showPage<Content>(draw: (content: Content) => Child[]): void {
  const content: Content = JSON.parse(document.getElementById("content")?.textContent ?? "null");
  document.head.append(element("style", {}, style));
  document.body.append(element("main", {}, ...draw(content)));
}

/** The record as a report carries it. */
type ReportedRun = { [Field in keyof RunRecord as Field extends "tasks" ? never : Field]: RunRecord[Field] } & {
  tasks: number;
};

function aboutTheCost({ cost }: ReportedRun): Child {
  const { memoryMb, architecture, concurrency } = cost.setup;
  const setup = `${formatCount(memoryMb)} MB, ${architecture}, ${concurrency} at once`;
  const summary =
    cost.basis === "measured"
      ? `It cost ${formatUsd(cost.usd)} (measured; ${setup})`
      : `On AWS it would have cost ${formatUsd(cost.usd)} and taken ${formatSeconds(cost.seconds)} (modelled; ${setup})`;
  return details(
    summary,
    note(`At list prices of ${cost.pricesDated}.`),
    table(cost.items, [
      { title: "Service", value: ({ service }) => service },
      { title: "Item", value: ({ item }) => item },
      { title: "Quantity", value: ({ quantity }) => quantity },
      { title: "Cost", value: ({ usd }) => usd, format: formatUsd },
      { title: "Basis", value: ({ basis }) => basis },
    ]),
  );
}

function aboutTheInputs({ readings = [] }: ReportedRun): Child[] {
  if (readings.length === 0) return [];
  const explanation = "If one of these is not what you meant, the results are not either.";
  const rows = table(readings, [
    { title: "Input", value: ({ uri }) => uri, wraps: true },
    { title: "Read as", value: ({ how }) => how, wraps: true },
  ]);
  return [section("How the inputs were read", explanation, rows)];
}

function aboutTheRun(run: ReportedRun): HTMLElement {
  const place = run.runner === "aws" ? "on AWS Lambda" : `locally on ${plural(run.threads, "thread")}`;
  return section(
    "The run",
    `fanseq ${run.fanseq} ran ${plural(run.tasks, "task")} ${place} in ${formatSeconds(run.seconds)}.`,
    table(run.inputs, [
      { title: "Input", value: ({ uri }) => uri },
      { title: "Size", value: ({ bytes }) => bytes, format: formatBytes },
    ]),
    aboutTheCost(run),
    details("The job", element("pre", {}, JSON.stringify(run.job, null, 2))),
  );
}

/** The whole of an analysis's page.ts is one call of this. `data` is the `page` that its publish step returned. */
export function showReport<Data>(title: string, draw: (data: Data, run: ReportedRun) => Child[]): void {
  showPage<{ run: ReportedRun; data: Data }>(({ run, data }) => [
    element("h1", {}, title),
    note(`fanseq ${run.analysis}, ${run.startedAt.slice(0, 16).replace("T", " ")} UTC`),
    ...run.warnings.map(warning),
    ...draw(data, run),
    ...aboutTheInputs(run),
    aboutTheRun(run),
  ]);
}
