import { Logger } from "@aws-lambda-powertools/logger";
import { injectLambdaContext } from "@aws-lambda-powertools/logger/middleware";
import { Metrics } from "@aws-lambda-powertools/metrics";
import middy, { type MiddlewareObj } from "@middy/core";
import type { Context } from "aws-lambda";
import * as z from "zod/mini";
import { metricNamespace } from "../../shared/aws/layout.ts";
import { payFor } from "../../shared/aws/s3/buckets.ts";
import { parseSettings, SETTINGS_VARIABLE } from "../../shared/aws/stack-settings.ts";
import { InputError } from "../../shared/base/errors.ts";

export const stack = parseSettings(process.env[SETTINGS_VARIABLE] as string);
payFor(stack.requesterPaysBuckets);

export const logger = new Logger({ serviceName: "fanseq" });
export const metrics = new Metrics({ serviceName: "fanseq", namespace: metricNamespace(stack.lab) });

function validate(schema: z.ZodMiniType): MiddlewareObj {
  return {
    before(call) {
      const { data, error } = z.safeParse(schema, call.event);
      if (error)
        throw new InputError(
          `The event is malformed at ${error.issues.map(({ path }) => path.join(".") || "its root").join(", ")}. If the stack was updated during the run, go on with: fanseq runs resume`,
        );
      call.event = data;
    },
  };
}

/** One line for each call, with its run and task, and the metrics that it added. */
function report(): MiddlewareObj {
  let start = 0;
  const finish = (event: unknown, error?: Error | null): void => {
    const { request, round, index } = (event ?? {}) as { request?: { runId?: string }; round?: string; index?: number };
    const fields = { runId: request?.runId, round, index, seconds: Math.round(performance.now() - start) / 1000 };
    if (error) logger.error("Failed", { ...fields, error });
    else logger.info("Done", fields);
    if (metrics.hasStoredMetrics()) metrics.publishStoredMetrics();
  };
  return {
    before() {
      start = performance.now();
    },
    after: ({ event }) => finish(event),
    onError: ({ event, error }) => finish(event, error),
  };
}

/** A Lambda handler that checks its event, and logs as JSON. */
export function handlerOf<Event>(
  schema: z.ZodMiniType<Event>,
  action: (event: Event) => Promise<unknown>,
): (event: unknown, context: Context) => Promise<unknown> {
  // Middy would otherwise answer just before the timeout, and leave the task running into the next call.
  return middy({ timeoutEarlyInMillis: 0 })
    .use([injectLambdaContext(logger), report(), validate(schema)])
    .handler((event) => action(event as Event));
}
