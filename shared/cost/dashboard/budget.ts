// Cost against time for one run, with a slider for the budget.
import * as Plot from "@observablehq/plot";
import { formatCount, formatSeconds, formatUsd } from "../../base/units.ts";
import { COLOURS, chart } from "../../report/browser/charts.ts";
import { element, section } from "../../report/browser/elements.ts";
import { recommend } from "../choice.ts";
import type { RunSummary } from "../summary.ts";

const SLIDER_STEPS = 1000;
/** The slider runs this far beyond the cheapest and the dearest option. */
const SLIDER_MARGIN = 1.1;

function describe({ memoryMb, architecture, concurrency, seconds, usd }: RunSummary["front"][number]): string {
  return `${formatSeconds(seconds)} for ${formatUsd(usd)}, with ${formatCount(memoryMb)} MB on ${architecture} and up to ${formatCount(concurrency)} tasks at once`;
}

export function budgetSection({ front, cost }: RunSummary): HTMLElement {
  const title = "How fast, for how much?";
  if (front.length === 0)
    return section(
      title,
      "These tasks are too long for Lambda as they were cut. fanseq estimate tries other split sizes.",
    );
  const [least, most] = [front[0].usd / SLIDER_MARGIN, front[front.length - 1].usd * SLIDER_MARGIN];
  const slider = element("input", {
    type: "range",
    min: "0",
    max: String(SLIDER_STEPS),
    value: String(SLIDER_STEPS / 2),
    ariaLabel: "Budget",
  });
  const amount = element("strong");
  const advice = element("p", { id: "recommendation", ariaLive: "polite" });
  const holder = element("div");
  slider.style.flex = "1 1 180px";
  holder.style.minHeight = "330px";

  function update(): void {
    const budget = least * (most / least) ** (slider.valueAsNumber / SLIDER_STEPS);
    const best = recommend(front, { budget });
    amount.textContent = formatUsd(budget);
    advice.textContent = best
      ? `Recommended (modelled): ${describe(best)}.`
      : `No setting fits this budget. The cheapest is modelled at ${formatUsd(front[0].usd)}.`;
    const place = { x: "usd", y: "seconds" };
    holder.replaceChildren(
      chart(`Pareto front (modelled), and the run's own settings as a cross (${cost.basis})`, {
        x: { label: "US dollars", tickFormat: formatUsd, ticks: 4, inset: 12 },
        y: { label: "seconds", grid: true, zero: true, insetTop: 12 },
        marks: [
          Plot.ruleX([least, most], { stroke: "none" }),
          Plot.ruleX([budget], { stroke: COLOURS.orange, strokeDasharray: "4 3" }),
          Plot.line(front, { ...place, stroke: COLOURS.blue, curve: "step-after" }),
          Plot.dot(front, { ...place, fill: COLOURS.blue, title: describe, tip: true }),
          Plot.dot(best ? [best] : [], { ...place, r: 8, stroke: COLOURS.orange, strokeWidth: 2 }),
          Plot.dot([cost], { ...place, symbol: "times", r: 6 }),
        ],
      }),
    );
  }

  slider.oninput = update;
  update();
  const explanation =
    "This run's tasks under other Lambda settings. Only settings that nothing beats in both time and price are shown.";
  return section(
    title,
    explanation,
    element("label", { className: "controls" }, "Budget", slider, amount),
    advice,
    holder,
  );
}
