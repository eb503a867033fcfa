import type { SpillStore } from "./spill-store.ts";
import type { PieceStore } from "./stores.ts";

/** Pieces of a local run's results. Publish takes each as its task ends, so most never leave memory. */
export function spilledPieces(spill: SpillStore): PieceStore {
  const chunkKey = (key: string, index: number): string => `pieces/${key}/${index}`;
  return {
    async put(key, chunks) {
      let [index, bytes] = [0, 0];
      for await (const chunk of chunks) {
        bytes += chunk.length;
        await spill.put(chunkKey(key, index++), chunk);
      }
      return { key, bytes };
    },
    async appendTo(draft, { key, bytes }) {
      for (let index = 0, written = 0; written < bytes; index++) {
        const chunk = await spill.get(chunkKey(key, index));
        if (!chunk) throw new Error(`The piece ${key} is missing.`);
        await draft.write(chunk);
        await spill.delete(chunkKey(key, index));
        written += chunk.length;
      }
    },
  };
}
