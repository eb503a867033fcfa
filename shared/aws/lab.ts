// A deployed stack, as the command line sees it.
import {
  DescribeExecutionCommand,
  DescribeMapRunCommand,
  ListMapRunsCommand,
  StopExecutionCommand,
} from "@aws-sdk/client-sfn";
import { GetParameterCommand, SSMClient } from "@aws-sdk/client-ssm";
import { InputError, messageOf } from "../base/errors.ts";
import { CLIENT_CONFIG, nameOf } from "./clients.ts";
import { stateMachineClient } from "./executions.ts";
import { DEFAULT_LAB, executionName, LAB_NAME, parameterName, workflowLogGroup } from "./layout.ts";
import { type RunItem, RunTable } from "./run-table.ts";
import { payFor } from "./s3/buckets.ts";
import { parseSettings, type RunRequest, SETTINGS_VERSION, type StackSettings } from "./stack-settings.ts";

/** A run that was stopped could not record it, so only its execution shows that. */
export type Status = RunItem["status"] | "cancelled";
export type RunState = Omit<RunItem, "status"> & { status: Status };

type Execution = { status?: string; cause?: string; output?: string };

export function isUnderWay({ status }: RunState): boolean {
  return status === "waiting" || status === "running";
}

async function readSettings(lab: string): Promise<StackSettings> {
  if (!LAB_NAME.test(lab))
    throw new InputError(`--lab ${lab} is not a lab's name. Use the one that the stack was deployed with.`);
  try {
    const { Parameter } = await new SSMClient(CLIENT_CONFIG).send(
      new GetParameterCommand({ Name: parameterName(lab) }),
    );
    return parseSettings(Parameter?.Value ?? "");
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (nameOf(error) === "ParameterNotFound") {
      throw new InputError(
        `There is no fanseq stack for the lab "${lab}" in this account and region. Name yours with --lab, or deploy one with: npx cdk deploy`,
      );
    }
    throw new Error(
      `AWS did not answer for the lab "${lab}": ${messageOf(error)}. Check AWS_PROFILE and AWS_REGION, and that you have the stack's member policy.`,
    );
  }
}

export class Lab {
  readonly settings: StackSettings;
  readonly runs: RunTable;

  private constructor(settings: StackSettings) {
    this.settings = settings;
    this.runs = new RunTable(settings.table);
  }

  static async open(name = process.env.FANSEQ_LAB ?? DEFAULT_LAB): Promise<Lab> {
    const settings = await readSettings(name);
    if (settings.version > SETTINGS_VERSION)
      throw new InputError(`The stack of "${name}" is newer than this fanseq. Upgrade fanseq.`);
    payFor(settings.requesterPaysBuckets);
    return new Lab(settings);
  }

  #executionArn(name: string): string {
    return `${this.settings.stateMachineArn.replace(":stateMachine:", ":execution:")}:${name}`;
  }

  #attemptArn({ runId, attempt }: RunRequest): string {
    return this.#executionArn(executionName(runId, attempt));
  }

  /** Step Functions forgets an execution after 90 days. */
  executionNamed(name: string): Promise<Execution> {
    return stateMachineClient()
      .send(new DescribeExecutionCommand({ executionArn: this.#executionArn(name) }))
      .catch((error) => (nameOf(error) === "ExecutionDoesNotExist" ? {} : Promise.reject(error)));
  }

  execution({ runId, attempt }: RunRequest): Promise<Execution> {
    return this.executionNamed(executionName(runId, attempt));
  }

  async stateOf(item: RunItem): Promise<RunState> {
    if (!isUnderWay(item)) return item;
    const { status, cause } = await this.execution(item.request);
    if (status === "RUNNING") return item;
    if (status === "ABORTED") return { ...item, status: "cancelled", detail: null };
    // The run may have ended since its item was read.
    const latest = (await this.runs.get(item.runId)) ?? item;
    return isUnderWay(latest)
      ? {
          ...latest,
          status: "failed",
          detail:
            cause ??
            `It ended without saying why. See: aws logs tail ${workflowLogGroup(this.settings.lab)} --since 30d`,
        }
      : latest;
  }

  async find(runId: string): Promise<RunState> {
    const item = await this.runs.get(runId);
    if (!item) throw new InputError(`The lab "${this.settings.lab}" has no run ${runId}. See them with: fanseq runs`);
    return this.stateOf(item);
  }

  /** How far the attempt's latest round is. */
  async tasks(request: RunRequest): Promise<{ step: string; done: number; total: number } | undefined> {
    const { mapRuns = [] } = await stateMachineClient().send(
      new ListMapRunsCommand({ executionArn: this.#attemptArn(request) }),
    );
    const mapRunArn = mapRuns.toSorted((a, b) => Number(a.startDate) - Number(b.startDate)).at(-1)?.mapRunArn;
    if (!mapRunArn) return undefined;
    const { itemCounts } = await stateMachineClient().send(new DescribeMapRunCommand({ mapRunArn }));
    // A stack that notes no round in the run's item has a map for each round, labelled with its name.
    const step = (await this.runs.get(request.runId))?.round ?? /\/(\w+):/.exec(mapRunArn)?.[1] ?? "map";
    return { step, done: itemCounts?.succeeded ?? 0, total: itemCounts?.total ?? 0 };
  }

  async cancel(request: RunRequest): Promise<void> {
    await stateMachineClient().send(
      new StopExecutionCommand({
        executionArn: this.#attemptArn(request),
        cause: "Cancelled with fanseq runs cancel",
      }),
    );
  }
}
