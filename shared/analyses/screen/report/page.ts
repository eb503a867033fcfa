import { formatCount, formatPercent } from "../../../base/units.ts";
import { type Child, facts } from "../../../report/browser/elements.ts";
import { showReport } from "../../../report/browser/frame.ts";
import { sum } from "../../../stats/summaries.ts";
import { genesSection } from "./genes-section.ts";
import { qualitySection } from "./quality-section.ts";
import { readSections } from "./sample-sections.ts";
import { hitsOf, type ScreenView } from "./views.ts";

function headline({ samples, quality, comparisons, fromReads }: ScreenView): Child {
  const total = (field: "reads" | "exact" | "rescued"): number => sum(samples.map((sample) => sample[field]));
  const entries: [string, string][] = [
    ["Guides", formatCount(quality.guides)],
    ["Reads", formatCount(total("reads"))],
  ];
  if (fromReads)
    entries.push(
      ["Exact", formatPercent(total("exact"), total("reads"))],
      ["Rescued", formatPercent(total("rescued"), total("reads"))],
    );
  if (comparisons.length === 1) {
    entries.push(
      ["Depleted genes", formatCount(hitsOf(comparisons[0], -1).length)],
      ["Enriched genes", formatCount(hitsOf(comparisons[0], 1).length)],
    );
  }
  return facts(entries);
}

showReport<ScreenView>("CRISPR screen", (view) => [
  headline(view),
  view.comparisons.length > 0 && genesSection(view),
  ...(view.fromReads ? readSections(view) : []),
  qualitySection(view.quality),
]);
