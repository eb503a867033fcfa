// Written against the types of the first release. It is compiled, and never run.
import type { Stack } from "aws-cdk-lib";
import type { ManagedPolicy } from "aws-cdk-lib/aws-iam";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { IStateMachine } from "aws-cdk-lib/aws-stepfunctions";
import { Fanseq, type FanseqProps } from "fanseq/cdk";

const props: FanseqProps = {
  lab: "genomics",
  memoryMb: 3008,
  architecture: "x86_64",
  concurrency: 8,
  inputBuckets: ["sequencing-core"],
  waitMinutes: 60,
  maxCostUsd: 25,
  email: "lab@example.org",
  prices: {
    dated: "2026-01",
    lambdaGbSecondArm64: 1,
    lambdaGbSecondX86: 1,
    lambdaMillionRequests: 1,
    stepFunctionsThousandTransitions: 1,
    s3ThousandWrites: 1,
    s3ThousandReads: 1,
    dynamoDbMillionWriteUnits: 1,
    dynamoDbMillionReadUnits: 1,
    logsGb: 1,
    m4XlargeHour: 1,
    m4TenXlargeHour: 1,
    m4SixteenXlargeHour: 1,
  },
};

export function build(stack: Stack): { bucket: IBucket; stateMachine: IStateMachine; memberPolicy: ManagedPolicy }[] {
  return [new Fanseq(stack, "Default"), new Fanseq(stack, "Chosen", props)];
}
