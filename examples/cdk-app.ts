// A lab's own CDK app, with fanseq in one of its stacks.
//
//   npm install aws-cdk-lib constructs && npx cdk deploy --app "node cdk-app.ts"
import { App, CfnOutput, Stack } from "aws-cdk-lib";
import { Group } from "aws-cdk-lib/aws-iam";
import { Fanseq } from "fanseq/cdk";

const app = new App();
const stack = new Stack(app, "OurLab");

const fanseq = new Fanseq(stack, "Fanseq", {
  lab: "genomics",
  concurrency: 100,
  // Jobs may read the sequencing core's files where they lie.
  inputBuckets: ["sequencing-core"],
});

// Whoever is in this group can add --aws --lab genomics to any command.
new Group(stack, "Members", { managedPolicies: [fanseq.memberPolicy] });
new CfnOutput(stack, "Inbox", { value: fanseq.bucket.s3UrlForObject("inbox/") });

app.synth();
