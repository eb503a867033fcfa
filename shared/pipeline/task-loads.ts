// A workload of two rounds that is stated task by task.
import type { Traffic } from "../storage/traffic.ts";
import { repeatWork, type Work, type Workload } from "./forecast.ts";

export interface Load {
  tasks: number;
  serialSeconds: number;
  parallelSeconds: number;
  outputBytes: number;
  memoryBytes?: number;
  threadMemoryBytes?: number;
  traffic?: Partial<Traffic>;
}

export type Loads = Record<"plan" | "map" | "gather" | "reduce" | "publish", Load[]>;

export function workloadOf({ plan, map, gather, reduce, publish }: Loads): Workload {
  const workOf = ({ tasks, traffic, ...each }: Load): Work => repeatWork({ ...each, ...traffic }, tasks);
  return {
    plan: workOf(plan[0]),
    rounds: [
      { name: "map", tasks: map.map(workOf), gather: workOf(gather[0]) },
      { name: "reduce", tasks: reduce.map(workOf), gather: workOf(publish[0]) },
    ],
  };
}
