// The app that `npx cdk deploy` runs. Settings come from -c flags, or from "context" in cdk.json.
import { App, CfnOutput, Stack, Validations } from "aws-cdk-lib/core";
import { AwsSolutionsChecks } from "cdk-nag";
import { DEFAULT_LAB, INBOX } from "../shared/aws/layout.ts";
import { messageOf } from "../shared/base/errors.ts";
import { readPrices } from "../shared/local/price-file.ts";
import { Fanseq, type FanseqProps } from "./fanseq.ts";
import { settingsFrom } from "./settings.ts";

function parseList(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}

async function propsFrom(app: App): Promise<FanseqProps> {
  const setting = <T>(name: string, parse: (text: string) => T): T | undefined => {
    const value = app.node.tryGetContext(name);
    return value === undefined ? undefined : parse(String(value));
  };
  return settingsFrom({
    lab: setting("lab", String),
    memoryMb: setting("memoryMb", Number),
    architecture: setting("architecture", String) as FanseqProps["architecture"],
    concurrency: setting("concurrency", Number),
    inputBuckets: setting("inputBuckets", parseList),
    requesterPaysBuckets: setting("requesterPaysBuckets", parseList),
    inputKeys: setting("inputKeys", parseList),
    waitMinutes: setting("waitMinutes", Number),
    maxCostUsd: setting("maxCostUsd", Number),
    email: setting("email", String),
    prices: await setting("prices", readPrices),
  });
}

const app = new App();
const props = await propsFrom(app).catch((error) => {
  console.error(messageOf(error));
  process.exit(2);
});
const stack = new Stack(app, `fanseq-${props.lab ?? DEFAULT_LAB}`, {
  description: "fanseq: genomics analyses fanned out over Lambda",
});
const { bucket, memberPolicy, readerRoles } = new Fanseq(stack, "Fanseq", props);
new CfnOutput(stack, "Inbox", {
  value: bucket.s3UrlForObject(INBOX),
  description: "Upload a job file and its inputs here",
});
new CfnOutput(stack, "MemberPolicyArn", {
  value: memberPolicy.managedPolicyArn,
  description: "Attach this to the lab's members",
});
new CfnOutput(stack, "ReaderRoleArns", {
  value: readerRoles.map(({ roleArn }) => roleArn).join(","),
  description: "The policy of an input bucket or key in another account must name these",
});
Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
