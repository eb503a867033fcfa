import { resultsFolder, WORK } from "../../shared/aws/layout.ts";
import type { StackSettings } from "../../shared/aws/stack-settings.ts";
import { InputError } from "../../shared/base/errors.ts";
import type { ObjectStore } from "../../shared/storage/stores.ts";
import { parseS3 } from "../../shared/storage/uri.ts";

/** Holds a job to the buckets that it may read and to its own results. The roles hold it to the buckets once more. */
export function guarded(objects: ObjectStore, { bucket, inputBuckets }: StackSettings, runId: string): ObjectStore {
  function readable(uri: string): string {
    const named = parseS3(uri);
    if (named.bucket !== bucket && !inputBuckets.includes(named.bucket)) {
      throw new InputError(
        `${uri} is in a bucket that this stack may not read. Copy it to s3://${bucket}/, or deploy with -c inputBuckets=${named.bucket}`,
      );
    }
    if (named.bucket === bucket && (named.key === "" || `${named.key}/`.startsWith(WORK)))
      throw new InputError(`${uri} holds the working files of runs, and cannot be an input.`);
    return uri;
  }
  return {
    stat: async (uri) => objects.stat(readable(uri)),
    list: async (uri, suffix) => objects.list(readable(uri), suffix),
    open: (file, start, end) => objects.open({ ...file, uri: readable(file.uri) }, start, end),
    async create(uri) {
      if (!uri.startsWith(resultsFolder(bucket, runId)))
        throw new InputError(`${uri} is outside the run's own results.`);
      return objects.create(uri);
    },
  };
}
