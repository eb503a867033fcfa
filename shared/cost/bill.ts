// From what a run uses to what it costs.

import { GIB } from "../base/units.ts";
import {
  type Architecture,
  type Basis,
  type Bill,
  type BillItem,
  DATA_SERVICES,
  type Placement,
  type Requests,
} from "../pipeline/cost-record.ts";
import { sum } from "../stats/summaries.ts";
import { KEPT_DAYS } from "./assumptions.ts";
import type { Prices } from "./prices.ts";
import { PART_BYTES } from "./requests.ts";

export interface Usage extends Requests {
  gbSeconds: number;
  invocations: number;
  transitions: number;
  logBytes: number;
  /** What all tasks read of the inputs, and the size of the results. */
  readBytes: number;
  resultBytes: number;
}

const FREE_PLACEMENT: Placement = { storedBytes: 0, uploadedBytes: 0, foreignShare: 0, downloadsResults: false };

const DAYS_IN_A_MONTH = 30;

/** Of a job whose inputs lie on the user's machine, and are sent with `--aws`. */
export function uploading(bytes: number): Placement {
  return { storedBytes: bytes, uploadedBytes: bytes, foreignShare: 0, downloadsResults: true };
}

/** Transitions, logs, storage and transfer cannot be counted from inside a run, so they are always modelled. */
export function billFor(
  usage: Usage,
  architecture: Architecture,
  prices: Prices,
  basis: Basis,
  { storedBytes, uploadedBytes, foreignShare, downloadsResults } = FREE_PLACEMENT,
): Bill {
  const resultGb = usage.resultBytes / GIB;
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
    ["S3", "upload requests", Math.ceil(uploadedBytes / PART_BYTES), prices.s3ThousandWrites / 1000, "modelled"],
    [
      "S3 storage",
      `GB of inputs, for ${KEPT_DAYS} days`,
      storedBytes / GIB,
      (prices.s3GbMonth * KEPT_DAYS) / DAYS_IN_A_MONTH,
      "modelled",
    ],
    ["S3 storage", "GB of results, for a month", resultGb, prices.s3GbMonth, "modelled"],
    [
      "Data transfer",
      "GB from other regions",
      (foreignShare * usage.readBytes) / GIB,
      prices.regionTransferGb,
      "modelled",
    ],
    ["Data transfer", "GB downloaded", downloadsResults ? resultGb : 0, prices.internetTransferGb, "modelled"],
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

/** The part of a bill that is for storage and transfer. */
export function dataUsd({ items }: Bill): number {
  return sum(items.map(({ service, usd }) => (DATA_SERVICES.some((name) => name === service) ? usd : 0)));
}
