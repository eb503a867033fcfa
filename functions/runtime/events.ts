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
export const TaskEvent = z.extend(StepEvent, { index: z.int().check(z.minimum(0)) });
