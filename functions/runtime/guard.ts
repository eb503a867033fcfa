import { resultsFolder } from "../../shared/aws/layout.ts";
import { checkReadable } from "../../shared/aws/placement.ts";
import type { StackSettings } from "../../shared/aws/stack-settings.ts";
import { InputError } from "../../shared/base/errors.ts";
import type { ObjectStore } from "../../shared/storage/stores.ts";

/** Holds a job to the buckets that it may read and to its own results. */
export function guarded(objects: ObjectStore, stack: StackSettings, runId: string): ObjectStore {
  const readable = (uri: string): string => checkReadable(stack, uri);
  return {
    stat: async (uri) => objects.stat(readable(uri)),
    list: async (uri, suffix) => objects.list(readable(uri), suffix),
    open: (file, start, end) => objects.open({ ...file, uri: readable(file.uri) }, start, end),
    async create(uri) {
      if (!uri.startsWith(resultsFolder(stack.bucket, runId)))
        throw new InputError(`${uri} is outside the run's own results.`);
      return objects.create(uri);
    },
  };
}
