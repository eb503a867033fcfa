// Waits for the inputs, prices the job, and lists the first round's tasks.
import * as z from "zod/mini";
import { WORK_DAYS } from "../shared/aws/layout.ts";
import { InputError } from "../shared/base/errors.ts";
import { planStep } from "../shared/runner/steps.ts";
import { admit } from "./runtime/admission.ts";
import { StepEvent } from "./runtime/events.ts";
import { awaitInputs, Wait } from "./runtime/intake.ts";
import { Invocation } from "./runtime/invocation.ts";
import { handlerOf } from "./runtime/middleware.ts";

const DAY_MILLISECONDS = 86_400_000;

export const handler = handlerOf(z.extend(StepEvent, { wait: z.optional(Wait) }), async ({ request, wait }) => {
  const invocation = new Invocation(request);
  const { startedAt } = await invocation.setStatus("running");
  // Items expire one by one, and a new plan must never meet what is left of the old one's tasks.
  if (Date.now() - Date.parse(startedAt) > WORK_DAYS * DAY_MILLISECONDS) {
    throw new InputError(
      `This run began over ${WORK_DAYS} days ago, and its working data has expired. Start it again.`,
    );
  }
  if (!(await invocation.isAdmitted())) {
    const intake = await awaitInputs(invocation, wait);
    if ("wait" in intake) {
      await invocation.setStatus("waiting", intake.missing);
      return { request, wait: intake.wait };
    }
    await invocation.saveAdmission({ ...(await admit(invocation, intake)), folders: intake.folders });
  }
  return invocation.fanOut(0, planStep);
});
