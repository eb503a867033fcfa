// The billed storage requests that a task's traffic comes to on AWS.

import { KIB, MIB } from "../base/units.ts";
import type { Requests } from "../pipeline/cost-record.ts";
import type { Tally, Traffic } from "../storage/traffic.ts";

/** Larger values go to S3. An item holds 400 KB, but a new table takes only about 4 MB of writes a second. */
export const SPILL_BYTES = 64 * KIB;
/** About what an item's keys and attribute names add to its value. */
export const ITEM_OVERHEAD_BYTES = 100;
/** Of a multipart upload. */
export const PART_BYTES = 8 * MIB;
/** S3 refuses a smaller part, unless it is the last. */
export const LEAST_PART_BYTES = 5 * MIB;
/** A piece of a result is copied in parts of at most this size, so many at a time. */
export const COPY_BYTES = 256 * MIB;
export const COPIES_AT_ONCE = 48;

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
export function requestsOf(traffic: Partial<Traffic>): Requests {
  const { lookups = 0, reads, results, writes, joins, partialWrites, partialReads } = traffic;
  const each = (tally: Tally | undefined, one: (bytes: number) => Partial<Requests>): Partial<Requests> =>
    tally?.count ? repeated(addRequests(one(tally.bytes / tally.count)), tally.count) : {};
  return addRequests(
    {
      s3Reads: lookups + (reads?.count ?? 0),
      s3Writes: results?.count ? results.count - 1 + uploads(results.bytes) + Number(Boolean(joins?.count)) : 0,
    },
    each(writes, (bytes) => ({ s3Writes: uploads(bytes) })),
    each(joins, (bytes) => ({ s3Writes: Math.ceil(bytes / COPY_BYTES) })),
    each(partialWrites, putting),
    each(partialReads, getting),
  );
}
