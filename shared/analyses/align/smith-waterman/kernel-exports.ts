import { Kernel } from "../../../threads/kernel.ts";
import type { Scoring } from "../substitution/scoring.ts";

type Procedure = (...args: number[]) => void;

/** See ../kernel for the arguments. */
interface Exports {
  vectorBytes(): number;
  configure: Procedure;
  interleave: Procedure;
  scoreTape: Procedure;
  startRows: Procedure;
  fillBlock(...args: number[]): number;
  cellCount: { value: number };
  markMoves: Procedure;
}

export type AlignKernel = Kernel<Exports>;

let instance: { kernel: AlignKernel; codes: number; scores: number; scoring?: Scoring } | undefined;

/** Runs an action on this thread's kernel, set to a scheme, and frees what the action allocated. */
export function withKernel<T>(scoring: Scoring, action: (kernel: AlignKernel) => T): T {
  if (!instance) {
    const kernel = new Kernel<Exports>("align");
    instance = { kernel, codes: kernel.store(scoring.codes), scores: kernel.store(scoring.scores) };
  }
  const { kernel, codes, scores } = instance;
  if (instance.scoring !== scoring) {
    instance.scoring = scoring;
    kernel.write(codes, scoring.codes);
    kernel.write(scores, scoring.scores);
    kernel.exports.configure(codes, scores, scoring.codeCount, scoring.open, scoring.extend, scoring.magnitude);
  }
  const { top } = kernel;
  try {
    return action(kernel);
  } finally {
    kernel.top = top;
  }
}
