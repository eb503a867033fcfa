import { formatSeconds, formatUsd } from "../shared/base/units.ts";
import type { RunRecord } from "../shared/pipeline/run-record.ts";

const SHOWN_READINGS = 12;

export function printSummary({ readings = [], summary, results, seconds, cost }: RunRecord, prefix: string): void {
  const price = cost.basis === "measured" ? ` on AWS, for ${formatUsd(cost.usd)} at list prices` : "";
  console.log(
    [
      ...readings.slice(0, SHOWN_READINGS).map(({ uri, how }) => `Read ${uri}: ${how}`),
      ...(readings.length > SHOWN_READINGS
        ? [`The report says how the other ${readings.length - SHOWN_READINGS} inputs were read.`]
        : []),
      ...(readings.length > 0 ? [""] : []),
      ...summary,
      "",
      `Finished in ${formatSeconds(seconds)}${price}. Results:`,
      ...results.map((suffix) => `  ${prefix}${suffix}`),
    ].join("\n"),
  );
}
