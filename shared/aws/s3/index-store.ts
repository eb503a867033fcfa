import { MissingFileError } from "../../base/errors.ts";
import { readRange, writeObject } from "../../storage/bytes.ts";
import type { ObjectStore, PartialStore } from "../../storage/stores.ts";

/** Values that outlive a run, as objects below `folder`. The bucket's lifecycle rule may remove one at any time. */
export function s3Indexes(objects: ObjectStore, folder: string): PartialStore {
  return {
    put: (key, bytes) => writeObject(objects, folder + key, Buffer.from(bytes)),
    async get(key) {
      const file = await objects
        .stat(folder + key)
        .catch((error) => (error instanceof MissingFileError ? undefined : Promise.reject(error)));
      return file && readRange(objects, file);
    },
  };
}
