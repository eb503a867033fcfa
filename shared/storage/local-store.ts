import { fileStore } from "./file-store.ts";
import type { ObjectStore } from "./stores.ts";

/** Inputs and results of a run on this machine. */
export const localStore: ObjectStore = fileStore;
