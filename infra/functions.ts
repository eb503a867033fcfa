import { type PolicyStatement, Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { Architecture, Function as Lambda, Runtime } from "aws-cdk-lib/aws-lambda";
import { LogGroup, RetentionDays } from "aws-cdk-lib/aws-logs";
import { Duration, RemovalPolicy, Validations } from "aws-cdk-lib/core";
import { Construct } from "constructs";
import { logGroupOf } from "../shared/aws/layout.ts";
import { SETTINGS_VARIABLE, type StackSettings } from "../shared/aws/stack-settings.ts";
import { LAMBDA } from "../shared/cost/assumptions.ts";
import { functionCode } from "./code.ts";
import { FUNCTIONS, type FunctionName } from "./permissions.ts";

export function logGroup(scope: Construct, id: string, logGroupName: string): LogGroup {
  return new LogGroup(scope, id, {
    logGroupName,
    retention: RetentionDays.ONE_MONTH,
    removalPolicy: RemovalPolicy.DESTROY,
  });
}

/** The functions, each with a role and a log group of its own. They share the bundle that the build made. */
export class Functions extends Construct {
  readonly byName: Record<FunctionName, Lambda>;

  constructor(
    scope: Construct,
    id: string,
    stack: StackSettings,
    permissions: Record<FunctionName, PolicyStatement[]>,
  ) {
    super(scope, id);
    const code = functionCode(this);
    const create = (name: FunctionName): Lambda => {
      const logs = logGroup(this, `${name}Logs`, logGroupOf(stack.lab, name));
      const role = new Role(this, `${name}Role`, { assumedBy: new ServicePrincipal("lambda.amazonaws.com") });
      logs.grantWrite(role);
      for (const statement of permissions[name]) role.addToPolicy(statement);
      const small = name === "trigger" || name === "fail";
      const memorySize = small ? LAMBDA.triggerMb : stack.setup.memoryMb;
      return new Lambda(this, name, {
        description: `fanseq ${stack.lab}: ${name}`,
        runtime: Runtime.NODEJS_24_X,
        architecture: stack.setup.architecture === "arm64" ? Architecture.ARM_64 : Architecture.X86_64,
        code,
        handler: `lambda-${name}.handler`,
        memorySize,
        timeout: Duration.seconds(small ? 60 : LAMBDA.timeoutSeconds),
        role,
        logGroup: logs,
        environment: { [SETTINGS_VARIABLE]: JSON.stringify(stack) },
      });
    };
    this.byName = Object.fromEntries(FUNCTIONS.map((name) => [name, create(name)])) as Record<FunctionName, Lambda>;
    Validations.of(this).acknowledge(
      {
        id: "AwsSolutions-IAM5",
        reason:
          "Keys of inputs and results are known only at run time, so S3 rights end in a wildcard below named buckets and prefixes. No action has one.",
      },
      { id: "AwsSolutions-L1", reason: "The runtime is held at Node 24, on which the handlers are tested." },
    );
  }
}
