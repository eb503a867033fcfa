// A run is plan, then rounds, then publish. A round is tasks that fan out, and one step that gathers their outputs
// and lists the next round's tasks. Publish gathers the last round.
//
// What passes between them crosses machines, so it holds only what structured clone keeps: plain objects, arrays,
// maps and typed arrays. No step may change a value that it is given.
import type { Context } from "./context.ts";
import type { Job } from "./job.ts";
import type { Results } from "./results.ts";

/** The tasks of a round, and the value that all of them and their gather read. */
export interface FanOut<Common = unknown, Task = unknown> {
  common: Common;
  tasks: Task[];
}

/** The outputs of a round's tasks, in the order in which the tasks were listed. To be read once, to the end. */
export type Finished<Task, Value> = AsyncIterable<{ task: Task; value: Value }>;

/** What the publish step leaves for the runner to present. */
export interface Outcome {
  /** A few lines for the terminal. */
  summary: string[];
  /** The analysis's own fields of run.json. */
  record: Record<string, unknown>;
  /** JSON for the analysis's report/page.ts, which draws the report. */
  page: unknown;
}

interface Tasks<J extends Job, From extends FanOut, Value> {
  /** As run.json, progress and the dashboard show it. */
  name: string;
  /** A pure function of its arguments and the pinned inputs, since it may be run twice. */
  run: (common: From["common"], task: From["tasks"][number], context: Context<J>) => Promise<Value>;
}

export interface Round<J extends Job = Job, From extends FanOut = FanOut, Value = unknown, To extends FanOut = FanOut>
  extends Tasks<J, From, Value> {
  /** If the round has no tasks, this runs as a part of the step that listed none. */
  gather: (
    common: From["common"],
    finished: Finished<From["tasks"][number], Value>,
    context: Context<J>,
  ) => Promise<To>;
}

export interface LastRound<J extends Job = Job, From extends FanOut = FanOut, Value = unknown>
  extends Tasks<J, From, Value> {
  publish: (
    common: From["common"],
    finished: Finished<From["tasks"][number], Value>,
    results: Results,
    context: Context<J>,
  ) => Promise<Outcome>;
}

export interface Steps<J extends Job = Job> {
  plan(context: Context<J>): Promise<FanOut>;
  rounds: [...Round<J>[], LastRound<J>];
}

/** A list of rounds in the making. Its types hold each round to what the step before it lists. */
interface Chain<J extends Job, From extends FanOut> {
  round<Value, To extends FanOut>(round: Round<J, From, Value, To>): Chain<J, To>;
  lastRound<Value>(round: LastRound<J, From, Value>): Steps<J>;
}

export function startWith<J extends Job, First extends FanOut>(
  plan: (context: Context<J>) => Promise<First>,
): Chain<J, First> {
  const after = <From extends FanOut>(rounds: unknown[]): Chain<J, From> => ({
    round: (round) => after([...rounds, round]),
    lastRound: (round) => ({ plan, rounds: [...rounds, round] as Steps<J>["rounds"] }),
  });
  return after([]);
}
