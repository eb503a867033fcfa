import { formatCount, formatUsd } from "../../base/units.ts";
import { chooser, element, facts, note, warning } from "../../report/browser/elements.ts";
import { showPage } from "../../report/browser/frame.ts";
import { sum } from "../../stats/summaries.ts";
import { dataUsd } from "../bill.ts";
import { budgetSection } from "./budget.ts";
import { clusterSection, speedUpSection, timelineSection } from "./one-run.ts";
import type { DashboardContent } from "./render.ts";
import { labelOf, predictionSection, spendingSection } from "./spending.ts";

showPage<DashboardContent>(({ runs, prices, warnings }) => {
  const [onAws, local] = ["aws", "local"].map((runner) => runs.filter((run) => run.runner === runner));
  const total = (some: typeof runs): string => formatUsd(sum(some.map(({ cost }) => cost.usd)));
  return [
    element("h1", {}, "Cost and performance"),
    note(
      `At list prices of ${prices.dated}. A measured figure comes from a run's own timings and counts, and a modelled one from the cost model.`,
    ),
    ...warnings.map(warning),
    facts([
      ["Runs on AWS", formatCount(onAws.length)],
      ["They cost (measured)", total(onAws)],
      ["Of that, storage and transfer (modelled)", formatUsd(sum(onAws.map(({ cost }) => dataUsd(cost))))],
      ["Local runs", formatCount(local.length)],
      ["They would cost (modelled)", total(local)],
    ]),
    chooser("Look at the run", runs.map(labelOf), (index) => [
      budgetSection(runs[index]),
      timelineSection(runs[index]),
      speedUpSection(runs[index]),
      clusterSection(runs[index], prices),
    ]),
    spendingSection(runs),
    predictionSection(runs),
  ];
});
