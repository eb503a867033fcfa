import { renderPage } from "../../report/render.ts";
import type { Prices } from "../prices.ts";
import type { RunSummary } from "../summary.ts";

export interface DashboardContent {
  /** The latest first. */
  runs: RunSummary[];
  prices: Prices;
  warnings: string[];
}

export function renderDashboard({ runs, prices, warnings }: DashboardContent): Promise<Buffer> {
  const latestFirst = runs.toSorted((a, b) => b.startedAt.localeCompare(a.startedAt));
  return renderPage("dashboard", "fanseq dashboard", { runs: latestFirst, prices, warnings });
}
