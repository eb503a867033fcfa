import { Match, Rule } from "aws-cdk-lib/aws-events";
import { LambdaFunction } from "aws-cdk-lib/aws-events-targets";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { Construct } from "constructs";
import { INBOX, JOB_SUFFIX } from "../shared/aws/layout.ts";

/** Only job files in the inbox match, so nothing that a run writes can start another. */
export function jobUploadRule(scope: Construct, id: string, bucket: IBucket, trigger: IFunction): Rule {
  return new Rule(scope, id, {
    description: "Starts a fanseq run when a job file is uploaded",
    eventPattern: {
      source: ["aws.s3"],
      detailType: ["Object Created"],
      detail: { bucket: { name: [bucket.bucketName] }, object: { key: Match.wildcard(`${INBOX}*${JOB_SUFFIX}`) } },
    },
    targets: [new LambdaFunction(trigger)],
  });
}
