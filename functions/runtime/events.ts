// What the state machine sends to the functions.
import * as z from "zod/mini";
import { RUN_ID } from "../../shared/aws/layout.ts";
import type { RunRequest } from "../../shared/aws/stack-settings.ts";

const Request: z.ZodMiniType<RunRequest> = z.object({
  runId: z.string().check(z.regex(RUN_ID)),
  attempt: z.int().check(z.minimum(1)),
  job: z.object({ uri: z.string().check(z.startsWith("s3://")), version: z.string() }),
  awaitInputs: z.boolean(),
});

export const StepEvent = z.object({ request: Request });
/** `listing` counts the steps that have listed tasks before the one that listed this round's. */
export const RoundEvent = z.extend(StepEvent, { listing: z.int().check(z.minimum(0)), round: z.string() });
export const TaskEvent = z.extend(RoundEvent, { index: z.int().check(z.minimum(0)) });

/** What plan and gather answer. Without a `taskList`, the round has no task left to run. */
export type NextRound = z.output<typeof RoundEvent> & { isLast: boolean; taskList?: string };
