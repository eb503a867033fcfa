// A lab that deployed the first release, and has upgraded since. test/compatibility/released.ts describes the files.
import { DynamoDBClient, PutItemCommand } from "@aws-sdk/client-dynamodb";
import { beforeAll, expect, test } from "vitest";
import {
  expectReleasedTables,
  expectSameFields,
  RELEASED_ANALYSES,
  releasedJson,
  releasedPath,
  releasedText,
} from "../../compatibility/released.ts";
import { jsonReply } from "../harness/replies.ts";
import { TABLE } from "../harness/template.ts";

/** A change to one of these can make CloudFormation replace the resource. */
const REPLACED_BY = {
  "AWS::S3::Bucket": ["BucketName", "BucketNamePrefix", "BucketNamespace", "ObjectLockEnabled"],
  "AWS::DynamoDB::Table": [
    "TableName",
    "KeySchema",
    "AttributeDefinitions",
    "LocalSecondaryIndexes",
    "ImportSourceSpecification",
  ],
  "AWS::SSM::Parameter": ["Name"],
  "AWS::StepFunctions::StateMachine": ["StateMachineName", "StateMachineType"],
  "AWS::IAM::ManagedPolicy": ["ManagedPolicyName", "Description", "Path"],
};

/** The stored items, as if their runs had begun a minute ago, since working data expires. */
function recentItems() {
  const startedAt = Date.now() - 60_000;
  return releasedText("table-items.jsonl")
    .trim()
    .split("\n")
    .map((line) => {
      const item = JSON.parse(line);
      if (item.startedAt) item.startedAt.S = JSON.stringify(new Date(startedAt));
      if (item.value) item.value.B = Buffer.from(item.value.B, "base64");
      if (item.pk.S.endsWith("/admission"))
        item.value.B = Buffer.from(JSON.stringify({ ...JSON.parse(item.value.B), startedAt }));
      return item;
    });
}

export function releasedStack(cloud, folder) {
  const { settings, resources } = releasedJson("stack.json");
  const items = recentItems();
  const runOf = (name) => items.find(({ sk }) => sk.S.startsWith(`${name}-`)).sk.S;

  beforeAll(async () => {
    const client = new DynamoDBClient({ endpoint: `http://127.0.0.1:${cloud.gateway.ports.dynamodb}` });
    for (const Item of items) await client.send(new PutItemCommand({ TableName: TABLE, Item }));
    await cloud.putFolder(releasedPath("jobs"), "inbox/released/");
    await cloud.put(`results/${runOf("finished")}/finished.run.json`, releasedText("results/on-aws.run.json"));
  });

  test("deploying replaces neither its bucket nor its table, nor anything that has a fixed name", () => {
    expect(
      Object.values(resources)
        .map(({ Type }) => Type)
        .sort(),
    ).toEqual(Object.keys(REPLACED_BY).sort());
    for (const [id, { Type, DeletionPolicy, Properties }] of Object.entries(resources)) {
      const now = cloud.template.all(Type.replace("AWS::", "")).find((resource) => resource.id === id);
      expect(now, id).toBeDefined();
      expect(now.DeletionPolicy, id).toBe(DeletionPolicy);
      for (const name of REPLACED_BY[Type]) expect(now.Properties[name], `${id} ${name}`).toEqual(Properties[name]);
    }
  });

  test("the settings keep their fields, and their version stops an old command before it starts a run that it could not read", () => {
    const now = JSON.parse(cloud.template.all("SSM::Parameter")[0].Value);
    expect(now.version).toBeGreaterThan(settings.version);
    expectSameFields(now, settings);
  });

  test("its finished run is listed, shown and charted, even if the stack still has its old settings", async () => {
    cloud.gateway.interfere = ({ service }, next) =>
      service === "ssm" ? jsonReply(200, { Parameter: { Value: JSON.stringify(settings) } }) : next();
    const runId = runOf("finished");
    const [listed, shown, charted] = await Promise.all([
      cloud.fanseq(["runs", "--json", "--limit", 1000]),
      cloud.fanseq(["runs", "show", runId]),
      cloud.fanseq(["dashboard", "--aws", "-o", folder.path("dashboard.html")]),
    ]);
    expect(listed.stderr + shown.stderr + charted.stderr).toBe("");
    const { summary, cost } = releasedJson("results/on-aws.run.json");
    expect(JSON.parse(listed.stdout)).toContainEqual(
      expect.objectContaining({ runId, status: "finished", usd: cost.usd }),
    );
    expect(shown.stdout).toContain(summary.join("\n"));
    expect(folder.read("dashboard.html")).toContain(runId);
  });

  test.each(RELEASED_ANALYSES)("its unfinished run of %s resumes, and gives the same tables", async (analysis) => {
    const { code, stderr } = await cloud.fanseq(["runs", "resume", runOf(analysis)]);
    expect(code, stderr).toBe(0);
    const { files, failure } = await cloud.outcome(runOf(analysis));
    expect(failure).toBeUndefined();
    expectReleasedTables(analysis, (suffix) => files[analysis + suffix].toString());
  });
}
