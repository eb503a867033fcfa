// Waits for the inputs, prices the job, and lists the first round's tasks.
import * as z from "zod/mini";
import { WORK_DAYS } from "../shared/aws/layout.ts";
import { InputError } from "../shared/base/errors.ts";
import { planStep } from "../shared/runner/steps.ts";
import { admitJob } from "./runtime/admission.ts";
import { StepEvent } from "./runtime/events.ts";
import { awaitInputs, checkInputs, Wait } from "./runtime/intake.ts";
import { Invocation } from "./runtime/invocation.ts";
import { handlerOf } from "./runtime/middleware.ts";

const DAY_MILLISECONDS = 86_400_000;

const PlanEvent = z.extend(StepEvent, { wait: z.optional(Wait), check: z.optional(z.array(z.string())) });

export const handler = handlerOf(PlanEvent, async ({ request, wait, check }) => {
  const invocation = new Invocation(request);
  if (check) return checkInputs(invocation, check);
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
    await invocation.saveAdmission(await admitJob(invocation, intake));
  }
  const { warnings } = await invocation.admission();
  return invocation.fanOut(0, (run) => planStep(run, warnings));
});
