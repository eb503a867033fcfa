import { writeObject } from "../../storage/bytes.ts";
import type { ObjectStore, PieceStore } from "../../storage/stores.ts";

/** Pieces of a run's results, as objects below `folder`. A task that runs twice writes the same bytes twice. */
export function s3Pieces(objects: ObjectStore, folder: string): PieceStore {
  return {
    async put(key, chunks) {
      let bytes = 0;
      async function* counted(): AsyncGenerator<Uint8Array> {
        for await (const chunk of chunks) {
          bytes += chunk.length;
          // The SDK cannot encode memory that is shared between threads.
          yield chunk.buffer instanceof SharedArrayBuffer ? Buffer.from(chunk) : chunk;
        }
      }
      await writeObject(objects, folder + key, counted());
      return { key, bytes };
    },
    async appendTo(draft, { key, bytes }) {
      if (!draft.copy) throw new Error("Pieces in S3 can be joined only into a result in S3.");
      await draft.copy({ uri: folder + key, size: bytes, version: "" });
    },
  };
}
