// plan, then for each round its tasks and their gather, which for the last is publish. It knows nothing of any analysis.

import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import * as sfn from "aws-cdk-lib/aws-stepfunctions";
import { LambdaInvoke, type LambdaInvokeProps, SnsPublish } from "aws-cdk-lib/aws-stepfunctions-tasks";
import { Duration, Validations } from "aws-cdk-lib/core";
import { Construct } from "constructs";
import { workflowLogGroup } from "../shared/aws/layout.ts";
import { POLL_SECONDS } from "../shared/aws/stack-settings.ts";
import { LAMBDA } from "../shared/cost/assumptions.ts";
import { logGroup } from "./functions.ts";
import type { FunctionName } from "./permissions.ts";

export interface WorkflowProps {
  lab: string;
  name: string;
  functions: Record<FunctionName, IFunction>;
  bucket: IBucket;
  concurrency: number;
  /** Is told how each run ends. */
  topic?: ITopic;
}

const JITTERED = { interval: Duration.seconds(2), backoffRate: 2, jitterStrategy: sfn.JitterType.FULL };

/** By Lambda, DynamoDB and S3. */
const THROTTLES = [
  "Lambda.TooManyRequestsException",
  "ThrottlingException",
  "ProvisionedThroughputExceededException",
  "RequestLimitExceeded",
  "SlowDown",
];

/** The first entry that names an error decides. */
const RETRIES: sfn.RetryProps[] = [
  { errors: ["InputError"], maxAttempts: 0 },
  // Runs share the account's quota, so a task may have to wait for others that take their full 15 minutes.
  { errors: THROTTLES, maxAttempts: 60, maxDelay: Duration.minutes(2), ...JITTERED },
  // A second timeout in a row is no accident, and each costs 15 minutes.
  { errors: ["Sandbox.Timedout", sfn.Errors.TIMEOUT], maxAttempts: 1, ...JITTERED },
  { errors: [sfn.Errors.ALL], maxAttempts: 3, ...JITTERED },
];

const ON_FAULT: sfn.CatchProps = { resultPath: "$.fault" };

export class Workflow extends Construct {
  readonly stateMachine: sfn.StateMachine;
  readonly #props: WorkflowProps;

  constructor(scope: Construct, id: string, props: WorkflowProps) {
    super(scope, id);
    this.#props = props;
    const failed = this.#invoke("Record failure", "fail");
    failed.next(
      this.#notify("Report failure", new sfn.Fail(this, "Failed", { error: "RunFailed", causePath: "$.message" })),
    );

    const plan = this.#invoke("Plan", "plan").addCatch(failed, ON_FAULT);
    const publish = this.#invoke("Publish", "publish").addCatch(failed, ON_FAULT);
    if (props.topic) publish.next(this.#notify("Report success", new sfn.Succeed(this, "Finished")));
    const gather = this.#invoke("Gather", "gather").addCatch(failed, ON_FAULT);
    const gathering = new sfn.Choice(this, "Last round?")
      .when(sfn.Condition.booleanEquals("$.isLast", true), publish)
      .otherwise(gather);
    const wait = new sfn.Wait(this, "Wait for inputs", {
      time: sfn.WaitTime.duration(Duration.seconds(POLL_SECONDS)),
    }).next(plan);
    const next = new sfn.Choice(this, "What next?")
      .when(sfn.Condition.isPresent("$.checked"), new sfn.Succeed(this, "Inputs checked"))
      .when(sfn.Condition.isPresent("$.wait"), wait)
      .when(sfn.Condition.isPresent("$.taskList"), this.#fanOut().addCatch(failed, ON_FAULT).next(gathering))
      .otherwise(gathering);
    plan.next(next);
    gather.next(next);

    this.stateMachine = new sfn.StateMachine(this, "StateMachine", {
      stateMachineName: props.name,
      definitionBody: sfn.DefinitionBody.fromChainable(plan),
      logs: { destination: logGroup(this, "Logs", workflowLogGroup(props.lab)), level: sfn.LogLevel.ERROR },
    });
    Validations.of(this).acknowledge(
      {
        id: "AwsSolutions-SF1",
        reason:
          "Errors are logged. Logging every event would multiply the logs of a run with 10,000 tasks, and the execution history has them.",
      },
      { id: "AwsSolutions-SF2", reason: "run.json records every task's timing, which is what a trace would add." },
      {
        id: "AwsSolutions-IAM5",
        reason:
          "Child executions, task lists and function versions are named at run time, and log delivery allows no resource.",
      },
    );
  }

  #invoke(state: string, name: FunctionName, options: Partial<LambdaInvokeProps> = {}): LambdaInvoke {
    const task = new LambdaInvoke(this, state, {
      lambdaFunction: this.#props.functions[name],
      payloadResponseOnly: true,
      retryOnServiceExceptions: false,
      taskTimeout: sfn.Timeout.duration(Duration.seconds(LAMBDA.timeoutSeconds + 60)),
      ...options,
    });
    for (const retry of RETRIES) task.addRetry(retry);
    return task;
  }

  /** One child workflow for each entry of the task list in S3. */
  #fanOut(): sfn.DistributedMap {
    const noteFailure = this.#invoke("Record task failure", "fail", { resultPath: sfn.JsonPath.DISCARD });
    noteFailure.next(new sfn.Fail(this, "Task failed", { error: "TaskFailed" }));
    return new sfn.DistributedMap(this, "Round", {
      label: "round",
      itemReader: new sfn.S3JsonItemReader({ bucket: this.#props.bucket, key: sfn.JsonPath.stringAt("$.taskList") }),
      itemSelector: {
        "request.$": "$.request",
        "listing.$": "$.listing",
        "round.$": "$.round",
        "index.$": "$$.Map.Item.Value.index",
      },
      maxConcurrency: this.#props.concurrency,
      // An Express child would end after five minutes.
      mapExecutionType: sfn.StateMachineType.STANDARD,
      resultPath: sfn.JsonPath.DISCARD,
    }).itemProcessor(this.#invoke("Task", "task").addCatch(noteFailure, ON_FAULT));
  }

  /** A message that cannot be sent changes nothing about how the run ends. */
  #notify(state: string, end: sfn.State): sfn.IChainable {
    const { topic } = this.#props;
    if (!topic) return end;
    const message = { subject: sfn.JsonPath.stringAt("$.subject"), message: sfn.TaskInput.fromJsonPathAt("$.message") };
    return new SnsPublish(this, state, { topic, ...message, resultPath: sfn.JsonPath.DISCARD })
      .addCatch(end, { resultPath: sfn.JsonPath.DISCARD })
      .next(end);
  }
}
