/** A small simulated experiment. Each analysis makes one in its demo.ts, the same on every run. */
export interface Demo {
  /** What was simulated and planted, so that the reader knows what to look for in the result. */
  story: string;
  /** By path within the demo's folder. */
  files: Record<string, Uint8Array | string>;
  /** The analysis's own fields of the job, with paths relative to that folder. */
  fields: Record<string, unknown>;
}
