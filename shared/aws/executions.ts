import { SFNClient, StartExecutionCommand } from "@aws-sdk/client-sfn";
import { CLIENT_CONFIG, nameOf } from "./clients.ts";
import { executionName } from "./layout.ts";
import type { RunRequest } from "./stack-settings.ts";

let client: SFNClient | undefined;

export function stateMachineClient(): SFNClient {
  client ??= new SFNClient(CLIENT_CONFIG);
  return client;
}

/** Step Functions allows each name once, so asking again under the same name starts nothing. */
export async function startExecution(stateMachineArn: string, name: string, input: object): Promise<void> {
  try {
    await stateMachineClient().send(new StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(input) }));
  } catch (error) {
    if (nameOf(error) !== "ExecutionAlreadyExists") throw error;
  }
}

export function startAttempt(stateMachineArn: string, request: RunRequest): Promise<void> {
  return startExecution(stateMachineArn, executionName(request.runId, request.attempt), { request });
}
