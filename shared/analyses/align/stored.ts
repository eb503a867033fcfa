// The values that the steps leave for each other in the partial store.
import { deserialize, serialize } from "node:v8";
import type { PartialStore } from "../../storage/stores.ts";

export interface Shelf<T> {
  put(partials: PartialStore, index: number, value: T): Promise<void>;
  get(partials: PartialStore, index: number): Promise<T>;
}

/** Numbered values of one kind. */
export function shelf<T>(kind: string): Shelf<T> {
  return {
    put: (partials, index, value) => partials.put(`${kind}/${index}`, serialize(value)),
    async get(partials, index) {
      const bytes = await partials.get(`${kind}/${index}`);
      if (!bytes) throw new Error(`The partial result ${kind}/${index} is missing.`);
      return deserialize(bytes);
    },
  };
}
