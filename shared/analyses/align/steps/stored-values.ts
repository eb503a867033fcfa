// The values that the steps leave for each other in the partial store.

import { deserialize, serialize } from "node:v8";
import { fetchPartial } from "../../../storage/bytes.ts";
import type { PartialStore } from "../../../storage/stores.ts";

export interface Shelf<T> {
  put(partials: PartialStore, index: number, value: T): Promise<void>;
  get(partials: PartialStore, index: number): Promise<T>;
}

/** Numbered values of one kind. */
export function shelf<T>(kind: string): Shelf<T> {
  return {
    put: (partials, index, value) => partials.put(`${kind}/${index}`, serialize(value)),
    get: async (partials, index) => deserialize(await fetchPartial(partials, `${kind}/${index}`)),
  };
}
