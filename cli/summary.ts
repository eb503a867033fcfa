import type { RunRecord } from "../shared/pipeline/run-record.ts";
import { formatSeconds, formatUsd } from "../shared/units.ts";

export function printSummary({ summary, results, seconds, cost }: RunRecord, prefix: string): void {
  const price = cost.basis === "measured" ? ` on AWS, for ${formatUsd(cost.usd)} at list prices` : "";
  console.log(
    [
      ...summary,
      "",
      `Finished in ${formatSeconds(seconds)}${price}. Results:`,
      ...results.map((suffix) => `  ${prefix}${suffix}`),
    ].join("\n"),
  );
}
