import { AttributeType, BillingMode, Table } from "aws-cdk-lib/aws-dynamodb";
import { BlockPublicAccess, Bucket, BucketEncryption, type CfnBucket } from "aws-cdk-lib/aws-s3";
import { Duration, RemovalPolicy, Validations } from "aws-cdk-lib/core";
import { Construct } from "constructs";
import { INDEX_DAYS, INDEXES, OPEN_UPLOAD_DAYS, UPLOADS, WORK } from "../shared/aws/layout.ts";
import { KEPT_DAYS } from "../shared/cost/assumptions.ts";

/** The bucket outlives the stack. The table holds only what can be made again, and goes with it. */
export class Storage extends Construct {
  readonly bucket: Bucket;
  readonly table: Table;

  constructor(scope: Construct, id: string) {
    super(scope, id);
    this.bucket = new Bucket(this, "Bucket", {
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      encryption: BucketEncryption.S3_MANAGED,
      enforceSSL: true,
      removalPolicy: RemovalPolicy.RETAIN,
      lifecycleRules: [
        ...[WORK, UPLOADS].map((prefix) => ({ prefix, expiration: Duration.days(KEPT_DAYS) })),
        { prefix: INDEXES, expiration: Duration.days(INDEX_DAYS) },
        { abortIncompleteMultipartUploadAfter: Duration.days(OPEN_UPLOAD_DAYS) },
      ],
    });
    // Set directly, because the Bucket's own option deploys a further function just to make this one call.
    (this.bucket.node.defaultChild as CfnBucket).notificationConfiguration = {
      eventBridgeConfiguration: { eventBridgeEnabled: true },
    };
    Validations.of(this.bucket).acknowledge({
      id: "AwsSolutions-S1",
      reason:
        "Access logs would need a second bucket and record every ranged read of every task. CloudTrail can log data events where a lab needs them.",
    });

    this.table = new Table(this, "Table", {
      partitionKey: { name: "pk", type: AttributeType.STRING },
      sortKey: { name: "sk", type: AttributeType.STRING },
      billingMode: BillingMode.PAY_PER_REQUEST,
      timeToLiveAttribute: "expires",
      removalPolicy: RemovalPolicy.DESTROY,
    });
    Validations.of(this.table).acknowledge({
      id: "AwsSolutions-DDB3",
      reason:
        "The table holds partial results that expire, and summaries of run.json files that stay in the bucket. There is nothing to recover.",
    });
  }
}
