import * as z from "zod/mini";
import { logGroupOf } from "../../shared/aws/layout.ts";

/** As Step Functions catches it. For a function's own error, the cause is JSON with an `errorMessage`. */
export const Fault = z.object({ Error: z.optional(z.nullable(z.string())), Cause: z.optional(z.unknown()) });

const LONGEST_MESSAGE = 2000;

function messageIn(cause: unknown): string {
  try {
    return JSON.parse(String(cause)).errorMessage ?? String(cause);
  } catch {
    return String(cause ?? "");
  }
}

/** The cause and the cure, in plain words. */
export function explainFault(fault: z.output<typeof Fault>, runId: string, lab: string): string {
  const name = fault.Error ?? "";
  const message = messageIn(fault.Cause).slice(0, LONGEST_MESSAGE);
  const resume = `run: fanseq runs resume ${runId}`;
  if (name === "InputError") return message;
  if (name === "Sandbox.Timedout" || name === "States.Timeout" || /Task timed out after/.test(message)) {
    return "A task ran into Lambda's limit of 15 minutes. Run the job again with a smaller splitSize, or deploy with more memory.";
  }
  if (/OutOfMemory|ExitError/.test(name) || /signal: killed|worker thread died/.test(message)) {
    return `A task kept dying, most likely for lack of memory. Use a smaller splitSize, or deploy with more memory and ${resume}`;
  }
  if (/TooManyRequests|Throttl|ProvisionedThroughput|RequestLimit|SlowDown/.test(name + message)) {
    return `AWS kept throttling the run. Deploy with a lower concurrency or ask for a higher quota, and ${resume}`;
  }
  return `A task kept failing (${name}: ${message.replace(/\.$/, "")}). The logs are in CloudWatch, below ${logGroupOf(lab, "")}. If the fault has passed, ${resume}`;
}
