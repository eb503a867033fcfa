// Where a job's inputs lie: whether a stack may read them, and what it costs that they lie there.
import { InputError } from "../base/errors.ts";
import { formatBytes, formatUsd, GIB } from "../base/units.ts";
import type { Prices } from "../cost/prices.ts";
import type { Placement } from "../pipeline/cost-record.ts";
import { sum } from "../stats/summaries.ts";
import { isS3, parseS3 } from "../storage/uri.ts";
import { UPLOADS, WORK } from "./layout.ts";
import { homeRegion, regionOf } from "./s3/buckets.ts";
import type { StackSettings } from "./stack-settings.ts";

export interface SizedInput {
  uri: string;
  bytes: number;
}

/** The roles hold a job to the buckets once more. */
export function checkReadable({ bucket, inputBuckets }: StackSettings, uri: string): string {
  const named = parseS3(uri);
  if (named.bucket !== bucket && !inputBuckets.includes(named.bucket)) {
    throw new InputError(
      `${uri} is in a bucket that this stack may not read. Copy it to s3://${bucket}/, or deploy with -c inputBuckets=${[...inputBuckets, named.bucket].join(",")}`,
    );
  }
  if (named.bucket === bucket && (named.key === "" || `${named.key}/`.startsWith(WORK)))
    throw new InputError(`${uri} holds the working files of runs, and cannot be an input.`);
  return uri;
}

/** A local input counts as uploaded. Without a stack, the user's own region is taken for the stack's. */
export async function placeInputs(
  inputs: SizedInput[],
  { bucket, prices }: { bucket?: string; prices: Prices },
  downloadsResults: boolean,
): Promise<{ placement: Placement; warnings: string[] }> {
  const bytesOf = (isIn: (uri: string) => boolean): number =>
    sum(inputs.map(({ uri, bytes }) => (isIn(uri) ? bytes : 0)));
  const others = new Set(inputs.filter(({ uri }) => isS3(uri)).map(({ uri }) => parseS3(uri).bucket));
  const home = await homeRegion();
  const warnings: string[] = [];
  let foreignBytes = 0;
  for (const other of others) {
    const region = home && other !== bucket && (await regionOf(other));
    if (!region || region === home) continue;
    const bytes = bytesOf((uri) => isS3(uri) && parseS3(uri).bucket === other);
    foreignBytes += bytes;
    warnings.push(
      `The bucket ${other} is in ${region}, and the stack in ${home}. Each reading of its ${formatBytes(bytes)} costs about ${formatUsd((bytes / GIB) * prices.regionTransferGb)}, billed to its owner unless its readers pay. A stack in ${region} would read them for nothing.`,
    );
  }
  const placement = {
    storedBytes: bytesOf((uri) => !isS3(uri) || uri.startsWith(`s3://${bucket}/`)),
    uploadedBytes: bytesOf((uri) => !isS3(uri) || uri.startsWith(`s3://${bucket}/${UPLOADS}`)),
    foreignShare: foreignBytes && foreignBytes / bytesOf(() => true),
    downloadsResults,
  };
  return { placement, warnings };
}
