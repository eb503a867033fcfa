import { Kernel } from "../../../threads/kernel.ts";
import type { Scoring } from "../substitution/scoring.ts";

type Procedure = (...args: number[]) => void;
type Numeric = (...args: number[]) => number;

/** See ../kernel for the arguments. */
interface Exports {
  vectorBytes(): number;
  configure: Procedure;
  listChunks: Numeric;
  sortStretches: Procedure;
  totalSweeps: Numeric;
  planBytes: Numeric;
  planUncut: Numeric;
  planCut: Numeric;
  interleave: Procedure;
  stateBytes: Numeric;
  scoreTape: Procedure;
  offer: Procedure;
  startRows: Procedure;
  fillBlock: Numeric;
  cellCount: { value: number };
  markMoves: Procedure;
}

export type AlignKernel = Kernel<Exports>;

let instance: { kernel: AlignKernel; codes: number; scores: number; bottom: number; scoring?: Scoring } | undefined;

function instanceFor(scoring: Scoring): NonNullable<typeof instance> {
  if (!instance) {
    const kernel = new Kernel<Exports>("align");
    instance = { kernel, codes: kernel.store(scoring.codes), scores: kernel.store(scoring.scores), bottom: kernel.top };
  }
  const { kernel, codes, scores } = instance;
  if (instance.scoring !== scoring) {
    instance.scoring = scoring;
    kernel.write(codes, scoring.codes);
    kernel.write(scores, scoring.scores);
    kernel.exports.configure(codes, scores, scoring.codeCount, scoring.open, scoring.extend, scoring.magnitude);
  }
  return instance;
}

/** This thread's kernel, set to a scheme. */
export function kernelFor(scoring: Scoring): AlignKernel {
  return instanceFor(scoring).kernel;
}

/** The same, with all freed that was ever allocated in it. */
export function emptiedKernel(scoring: Scoring): AlignKernel {
  const { kernel, bottom } = instanceFor(scoring);
  kernel.top = bottom;
  return kernel;
}

/** Runs an action on the kernel, and frees what the action allocated. */
export function withKernel<T>(scoring: Scoring, action: (kernel: AlignKernel) => T): T {
  const kernel = kernelFor(scoring);
  const { top } = kernel;
  try {
    return action(kernel);
  } finally {
    kernel.top = top;
  }
}
