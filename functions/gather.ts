// Gathers a round's outputs, and lists the next round's tasks.
import { gatherStep } from "../shared/runner/steps.ts";
import { RoundEvent } from "./runtime/events.ts";
import { Invocation } from "./runtime/invocation.ts";
import { handlerOf } from "./runtime/middleware.ts";

export const handler = handlerOf(RoundEvent, ({ request, listing }) => {
  const invocation = new Invocation(request);
  return invocation.fanOut(listing + 1, async (run) => {
    const listed = await invocation.listing(listing);
    return gatherStep(run, listed, invocation.taskOutputs(listed.value));
  });
});
