// `fanseq estimate`, as text for the terminal.
import { formatBytes, formatCount, formatSeconds, formatUsd, plural } from "../shared/base/units.ts";
import { type EstimateOptions, estimateJob, type PricedSetup } from "../shared/local/estimate.ts";
import { openJobFile, withPipedInputs } from "../shared/local/piped-inputs.ts";
import { formatColumns } from "./columns.ts";

const FRONT_ROWS = 12;

export async function printEstimate(path: string, flags: EstimateOptions & { json?: boolean }): Promise<void> {
  const estimate = await withPipedInputs(await openJobFile(path), (checked) => estimateJob(checked, flags));
  for (const warning of estimate.warnings) process.stderr.write(`Warning: ${warning}\n`);
  if (flags.json) return console.log(JSON.stringify(estimate, null, 2));
  const { options, recommended, calibratedBy, pricesDated, advice, items } = estimate;
  const isChosen = (option: PricedSetup): boolean => JSON.stringify(option) === JSON.stringify(recommended);
  const front = options.filter(({ pareto }) => pareto).sort((a, b) => a.usd - b.usd);
  const stride = Math.ceil(front.length / FRONT_ROWS);
  const rows = front
    .filter((option, i) => i % stride === 0 || i === front.length - 1 || isChosen(option))
    .map((option) => {
      const { seconds, usd, memoryMb, architecture, concurrency, splitBytes, tasks } = option;
      return [
        isChosen(option) ? "*" : "",
        formatSeconds(seconds),
        formatUsd(usd),
        `${formatCount(memoryMb)} MB`,
        architecture,
        formatCount(concurrency),
        formatBytes(splitBytes),
        formatCount(tasks),
      ];
    });
  const calibration =
    calibratedBy > 0 ? `calibrated by ${plural(calibratedBy, "run")} on AWS` : "not yet calibrated by a run on AWS";
  console.log(
    `All figures are modelled, from a sample of the inputs, at list prices of ${pricesDated}, and ${calibration}.\n`,
  );
  console.log(`${formatColumns(["", "time", "cost", "memory", "architecture", "at once", "split", "tasks"], rows)}\n`);
  if (items.length > 0) {
    console.log(
      `${formatColumns(
        ["", "the bill for *", "quantity", "cost"],
        items
          .filter(({ quantity }) => quantity > 0)
          .map(({ service, item, quantity, usd }) => [
            "",
            `${service}: ${item}`,
            quantity < 100 ? String(Number(quantity.toPrecision(2))) : formatCount(quantity),
            formatUsd(usd),
          ]),
      )}\n`,
    );
  }
  console.log(advice.join("\n"));
}
