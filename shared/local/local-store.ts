import { fileStore } from "../storage/file-store.ts";
import type { ByteSource, ObjectStore } from "../storage/stores.ts";
import { isS3 } from "../storage/uri.ts";

let s3: Promise<ObjectStore> | undefined;

/** The AWS SDK takes longer to load than a small run takes, so only an s3:// URI loads it. */
function storeFor(uri: string): Promise<ObjectStore> {
  if (!isS3(uri)) return Promise.resolve(fileStore);
  s3 ??= import("../aws/s3/store.ts").then(({ s3Store }) => s3Store());
  return s3;
}

/** Inputs and results of a run on this machine: files, or objects in S3. */
export const localStore: ObjectStore = {
  stat: async (uri) => (await storeFor(uri)).stat(uri),
  list: async (uri, suffix) => (await storeFor(uri)).list(uri, suffix),
  create: async (uri) => (await storeFor(uri)).create(uri),
  handOver: (file, range) => !isS3(file.uri) && fileStore.handOver?.(file, range) === true,
  open(file, start, end): ByteSource {
    if (!isS3(file.uri)) return fileStore.open(file, start, end);
    const source = storeFor(file.uri).then((store) => store.open(file, start, end));
    return { read: async (target) => (await source).read(target), close: async () => (await source).close() };
  },
};
