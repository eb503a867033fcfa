// A workload as a runner goes through it: steps that run alone, with the tasks of a round between each two.
import { addWork, countTasks, repeatWork, type Work, type Workload } from "../pipeline/forecast.ts";
import type { Step } from "../pipeline/run-record.ts";
import { sum } from "../stats/summaries.ts";
import { WIDE_VECTORS } from "./assumptions.ts";

export const NARROW_BITS = 128;

/** `tasks` like tasks. Every other figure is for one of them. */
export type Load = Required<Work>;

export interface Stage {
  step: Step;
  loads: Load[];
  tasks: number;
}

function stageOf(step: Step, works: Work[]): Stage {
  const loads = works
    .filter(({ tasks = 1 }) => tasks > 0)
    .map(({ tasks = 1, ...totals }) => ({ ...addWork(repeatWork(totals, 1 / tasks), {}), tasks }) as Load);
  return { step, loads, tasks: countTasks(loads) };
}

export function stagesOf({ plan, rounds }: Workload): Stage[] {
  const stages: Stage[] = [];
  let alone: { step: Step; work: Work } = { step: "plan", work: plan };
  for (const [position, { name, tasks, gather }] of rounds.entries()) {
    const fanned = stageOf(name, tasks);
    const isLast = position === rounds.length - 1;
    if (fanned.tasks === 0 && !isLast) {
      // The step that listed no tasks gathers them too, and only the later listing is stored.
      alone.work = addWork({ ...alone.work, outputBytes: 0 }, gather);
      continue;
    }
    stages.push(stageOf(alone.step, [alone.work]), ...(fanned.tasks > 0 ? [fanned] : []));
    alone = { step: isLast ? "publish" : "gather", work: gather };
  }
  return [...stages, stageOf(alone.step, [alone.work])];
}

/** Work that was timed with vectors of one width, as it would be with another. */
export function atWidth<W extends Work>(work: W, timedBits: number, bits: number): W {
  const { parallelSeconds = 0, vectorSeconds: timed = 0 } = work;
  const vectorSeconds =
    bits === timedBits ? timed : bits > timedBits ? timed / WIDE_VECTORS.gain : timed * WIDE_VECTORS.gain;
  return { ...work, vectorSeconds, parallelSeconds: parallelSeconds - timed + vectorSeconds };
}

/** The model takes its workloads at the width that every processor has. */
export function narrowed({ plan, rounds }: Workload, timedBits: number): Workload {
  const narrow = (work: Work): Work => atWidth(work, timedBits, NARROW_BITS);
  return {
    plan: narrow(plan),
    rounds: rounds.map(({ name, tasks, gather }) => ({ name, tasks: tasks.map(narrow), gather: narrow(gather) })),
  };
}

export function stageSeconds({ loads }: Stage): number {
  return sum(loads.map(({ tasks, serialSeconds, parallelSeconds }) => tasks * (serialSeconds + parallelSeconds)));
}

/** The processor time of a workload, and the part of it that no number of threads and tasks can share. */
export function computeSeconds(workload: Workload): { total: number; serial: number } {
  const stages = stagesOf(workload);
  const longestSerial = ({ loads }: Stage): number =>
    loads.reduce((most, load) => Math.max(most, load.serialSeconds), 0);
  return { total: sum(stages.map(stageSeconds)), serial: sum(stages.map(longestSerial)) };
}
