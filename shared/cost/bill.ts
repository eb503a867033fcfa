// From what a run uses to what it costs.
import { sum } from "../stats/summaries.ts";
import { GIB } from "../units.ts";
import type { Prices } from "./prices.ts";
import type { Requests } from "./requests.ts";

export const ARCHITECTURES = ["arm64", "x86_64"] as const;
export type Architecture = (typeof ARCHITECTURES)[number];

export interface Usage extends Requests {
  gbSeconds: number;
  invocations: number;
  transitions: number;
  logBytes: number;
}

export type Basis = "measured" | "modelled";

export const SERVICES = ["Lambda", "Step Functions", "S3", "DynamoDB", "CloudWatch Logs"] as const;

export interface BillItem {
  service: (typeof SERVICES)[number];
  item: string;
  quantity: number;
  usd: number;
  /** How the quantity was found. */
  basis: Basis;
}

export interface Bill {
  usd: number;
  items: BillItem[];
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
