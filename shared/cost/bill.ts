// From what a run uses to what it costs.

import { GIB } from "../base/units.ts";
import type { Architecture, Basis, Bill, BillItem, Requests } from "../pipeline/cost-record.ts";
import { sum } from "../stats/summaries.ts";
import type { Prices } from "./prices.ts";

export interface Usage extends Requests {
  gbSeconds: number;
  invocations: number;
  transitions: number;
  logBytes: number;
}

/** Transitions and logs cannot be counted from inside a run, so they are always modelled. */
export function billFor(usage: Usage, architecture: Architecture, prices: Prices, basis: Basis): Bill {
  const gbSecond = architecture === "arm64" ? prices.lambdaGbSecondArm64 : prices.lambdaGbSecondX86;
  const lines: [BillItem["service"], string, number, number, Basis][] = [
    ["Lambda", "GB-seconds", usage.gbSeconds, gbSecond, basis],
    ["Lambda", "requests", usage.invocations, prices.lambdaMillionRequests / 1e6, basis],
    [
      "Step Functions",
      "state transitions",
      usage.transitions,
      prices.stepFunctionsThousandTransitions / 1000,
      "modelled",
    ],
    ["S3", "write requests", usage.s3Writes, prices.s3ThousandWrites / 1000, basis],
    ["S3", "read requests", usage.s3Reads, prices.s3ThousandReads / 1000, basis],
    ["DynamoDB", "write units", usage.tableWrites, prices.dynamoDbMillionWriteUnits / 1e6, basis],
    ["DynamoDB", "read units", usage.tableReads, prices.dynamoDbMillionReadUnits / 1e6, basis],
    ["CloudWatch Logs", "bytes", usage.logBytes, prices.logsGb / GIB, "modelled"],
  ];
  const items = lines.map(([service, item, quantity, price, basis]) => ({
    service,
    item,
    quantity,
    usd: quantity * price,
    basis,
  }));
  return { usd: sum(items.map(({ usd }) => usd)), items };
}
