import { gatherStep } from "../shared/pipeline/steps.ts";
import { StepEvent } from "./runtime/events.ts";
import { Invocation } from "./runtime/invocation.ts";
import { handlerOf } from "./runtime/middleware.ts";

export const handler = handlerOf(StepEvent, async ({ request }) => {
  const invocation = new Invocation(request);
  const taskList = await invocation.fanOut("gather", async (run) => {
    const planned = await invocation.output("plan");
    return gatherStep(run, planned, invocation.taskOutputs("map", planned));
  });
  return { request, taskList };
});
