// The entry "fanseq/cdk": the construct, for a lab's own CDK app.
// This folder imports "aws-cdk-lib/core", since an ES module that imports the root loads every service of AWS.

import { type IRole, ManagedPolicy, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import { Topic } from "aws-cdk-lib/aws-sns";
import { EmailSubscription } from "aws-cdk-lib/aws-sns-subscriptions";
import { StringParameter } from "aws-cdk-lib/aws-ssm";
import type { IStateMachine } from "aws-cdk-lib/aws-stepfunctions";
import { ArnFormat, Stack, Validations } from "aws-cdk-lib/core";
import { Construct } from "constructs";
import { parameterName } from "../shared/aws/layout.ts";
import { SETTINGS_VERSION, type StackSettings } from "../shared/aws/stack-settings.ts";
import { LIST_PRICES, withPrices } from "../shared/cost/prices.ts";
import { Functions } from "./functions.ts";
import { Monitoring } from "./monitoring.ts";
import { functionPermissions, memberPermissions, READERS, type Resources } from "./permissions.ts";
import { type FanseqProps, settingsFrom } from "./settings.ts";
import { Workflow } from "./state-machine.ts";
import { Storage } from "./storage.ts";
import { jobUploadRule } from "./trigger.ts";

export type { FanseqProps };

function mailTopic(scope: Construct, email: string): Topic {
  const topic = new Topic(scope, "Notifications", { enforceSSL: true });
  topic.addSubscription(new EmailSubscription(email));
  // A topic with a policy of its own no longer has the default one that lets alarms publish.
  topic.grantPublish(
    new ServicePrincipal("cloudwatch.amazonaws.com").withConditions({
      StringEquals: { "aws:SourceAccount": Stack.of(scope).account },
    }),
  );
  return topic;
}

/** Everything that runs fanseq's jobs for one lab. */
export class Fanseq extends Construct {
  /** Job files go under inbox/, and results appear under results/. */
  readonly bucket: IBucket;
  readonly stateMachine: IStateMachine;
  /** Attach it to whoever submits jobs. */
  readonly memberPolicy: ManagedPolicy;
  /** The roles that read inputs. The policy of a bucket or a key in another account must name them. */
  readonly readerRoles: IRole[];

  constructor(scope: Construct, id: string, props: FanseqProps = {}) {
    super(scope, id);
    const { lab, memoryMb, architecture, concurrency, waitMinutes, maxCostUsd, email, prices, ...inputs } =
      settingsFrom(props);
    const { requesterPaysBuckets, inputKeys } = inputs;
    const inputBuckets = [...new Set([...inputs.inputBuckets, ...requesterPaysBuckets])];
    const storage = new Storage(this, "Storage");

    // These ARNs are put together from names, since the functions and the state machine each need the other's.
    const name = `fanseq-${lab}`;
    const arnOf = (resource: string, rest = ""): string =>
      Stack.of(this).formatArn({
        service: "states",
        resource,
        resourceName: name + rest,
        arnFormat: ArnFormat.COLON_RESOURCE_NAME,
      });
    const settings: StackSettings = {
      version: SETTINGS_VERSION,
      lab,
      bucket: storage.bucket.bucketName,
      table: storage.table.tableName,
      stateMachineArn: arnOf("stateMachine"),
      setup: { memoryMb, architecture, concurrency },
      inputBuckets,
      requesterPaysBuckets,
      waitMinutes,
      maxCostUsd,
      prices: Object.keys(prices).length > 0 ? withPrices(prices, "The setting prices") : LIST_PRICES,
    };
    const parameter = new StringParameter(this, "Settings", {
      parameterName: parameterName(lab),
      stringValue: JSON.stringify(settings),
      description: "Tells the fanseq command where this stack's parts are",
    });
    const resources: Resources = {
      lab,
      storage,
      inputBuckets,
      inputKeys,
      stateMachineArn: settings.stateMachineArn,
      arnOf,
      parameterArn: parameter.parameterArn,
    };

    const topic = email ? mailTopic(this, email) : undefined;
    const functions = new Functions(this, "Functions", settings, functionPermissions(resources)).byName;
    this.bucket = storage.bucket;
    this.readerRoles = READERS.map((reader) => functions[reader].role as IRole);
    this.stateMachine = new Workflow(this, "Workflow", {
      lab,
      name,
      functions,
      bucket: this.bucket,
      concurrency,
      topic,
    }).stateMachine;
    jobUploadRule(this, "JobUploaded", this.bucket, functions.trigger);
    new Monitoring(this, "Monitoring", { lab, functions, topic });

    this.memberPolicy = new ManagedPolicy(this, "MemberPolicy", {
      description: `Submit and manage the fanseq runs of ${lab}`,
      statements: memberPermissions(resources),
    });
    Validations.of(this.memberPolicy).acknowledge({
      id: "AwsSolutions-IAM5",
      reason:
        "Members name their own files and runs, below fixed prefixes of this bucket, the input buckets, this state machine and its logs.",
    });
  }
}
