// The billed storage requests that a task's traffic comes to on AWS.
import { ITEM_OVERHEAD_BYTES, PART_BYTES, SPILL_BYTES } from "../aws/layout.ts";
import type { Tally, Traffic } from "../storage/traffic.ts";
import { KIB } from "../units.ts";

export interface Requests {
  /** GET and HEAD. */
  s3Reads: number;
  /** PUT, POST and LIST. */
  s3Writes: number;
  /** DynamoDB's units: 4 KB for a consistent read, and 1 KB for a write. */
  tableReads: number;
  tableWrites: number;
}

export function addRequests(...parts: Partial<Requests>[]): Requests {
  const total: Requests = { s3Reads: 0, s3Writes: 0, tableReads: 0, tableWrites: 0 };
  for (const part of parts) for (const kind of Object.keys(part) as (keyof Requests)[]) total[kind] += part[kind] ?? 0;
  return total;
}

export function repeated({ s3Reads, s3Writes, tableReads, tableWrites }: Requests, times: number): Requests {
  return {
    s3Reads: s3Reads * times,
    s3Writes: s3Writes * times,
    tableReads: tableReads * times,
    tableWrites: tableWrites * times,
  };
}

export function readUnits(valueBytes: number): number {
  return Math.ceil((valueBytes + ITEM_OVERHEAD_BYTES) / (4 * KIB));
}

export function writeUnits(valueBytes: number): number {
  return Math.ceil((valueBytes + ITEM_OVERHEAD_BYTES) / KIB);
}

/** Beyond one part, an upload has a request to begin, one for each part and one to end. */
function uploads(bytes: number): number {
  return bytes <= PART_BYTES ? 1 : Math.ceil(bytes / PART_BYTES) + 2;
}

export function putting(bytes: number): Requests {
  return addRequests(
    bytes > SPILL_BYTES ? { s3Writes: uploads(bytes), tableWrites: 1 } : { tableWrites: writeUnits(bytes) },
  );
}

export function getting(bytes: number): Requests {
  return addRequests(bytes > SPILL_BYTES ? { s3Reads: 1, tableReads: 1 } : { tableReads: readUnits(bytes) });
}

/** The values in a tally are taken to be of equal size, and the results to be one large file among small ones. */
export function requestsOf({ lookups = 0, reads, results, partialWrites, partialReads }: Partial<Traffic>): Requests {
  const each = (tally: Tally | undefined, one: (bytes: number) => Requests): Partial<Requests> =>
    tally?.count ? repeated(one(tally.bytes / tally.count), tally.count) : {};
  return addRequests(
    {
      s3Reads: lookups + (reads?.count ?? 0),
      s3Writes: results?.count ? results.count - 1 + uploads(results.bytes) : 0,
    },
    each(partialWrites, putting),
    each(partialReads, getting),
  );
}
