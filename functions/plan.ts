// Waits for the inputs, prices the job, and lists its map tasks.
import * as z from "zod/mini";
import { planStep } from "../shared/pipeline/steps.ts";
import { admit } from "./runtime/admission.ts";
import { StepEvent } from "./runtime/events.ts";
import { awaitInputs, Wait } from "./runtime/intake.ts";
import { Invocation } from "./runtime/invocation.ts";
import { handlerOf } from "./runtime/middleware.ts";

export const handler = handlerOf(z.extend(StepEvent, { wait: z.optional(Wait) }), async ({ request, wait }) => {
  const invocation = new Invocation(request);
  if (!(await invocation.isAdmitted())) {
    const intake = await awaitInputs(invocation, wait);
    if ("wait" in intake) {
      await invocation.setStatus("waiting", intake.missing);
      return { request, wait: intake.wait };
    }
    await invocation.setStatus("running");
    await invocation.saveAdmission(await admit(invocation, intake));
  } else await invocation.setStatus("running");
  return { request, taskList: await invocation.fanOut("plan", planStep) };
});
