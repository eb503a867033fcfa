// Synthesises the stack, and resolves its references as CloudFormation would.
import { createHash } from "node:crypto";
import { existsSync, globSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { join, resolve } from "node:path";

export const ACCOUNT = "111122223333";
export const BUCKET = "fanseq-test-bucket";
export const TABLE = "fanseq-test-table";
const ROOT = resolve(import.meta.dirname, "../../..");
const PSEUDO = { "AWS::Partition": "aws", "AWS::Region": "us-east-1", "AWS::AccountId": ACCOUNT };
const arn = (service, rest) => `arn:aws:${service}:us-east-1:${ACCOUNT}:${rest}`;

function attributeOf(id, { Type, Properties }, attribute) {
  const known = {
    "AWS::S3::Bucket": { Ref: BUCKET, Arn: `arn:aws:s3:::${BUCKET}` },
    "AWS::DynamoDB::Table": { Ref: TABLE, Arn: arn("dynamodb", `table/${TABLE}`) },
    "AWS::Lambda::Function": { Ref: id, Arn: arn("lambda", `function:${id}`) },
    "AWS::SNS::Topic": { Ref: arn("sns", id) },
    "AWS::SSM::Parameter": { Ref: Properties?.Name },
    "AWS::StepFunctions::StateMachine": { Ref: arn("states", `stateMachine:${Properties?.StateMachineName}`) },
  };
  return known[Type]?.[attribute] ?? (attribute === "Ref" ? id : arn("other", id));
}

function resolveAll(value, resources) {
  if (Array.isArray(value)) return value.map((item) => resolveAll(item, resources));
  if (typeof value !== "object" || value === null) return value;
  if (value.Ref) return PSEUDO[value.Ref] ?? attributeOf(value.Ref, resources[value.Ref], "Ref");
  if (value["Fn::GetAtt"])
    return attributeOf(value["Fn::GetAtt"][0], resources[value["Fn::GetAtt"][0]], value["Fn::GetAtt"][1]);
  if (value["Fn::Join"]) return resolveAll(value["Fn::Join"][1], resources).join(value["Fn::Join"][0]);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, resolveAll(item, resources)]));
}

export function readTemplate(outdir, stackName) {
  const { Resources } = JSON.parse(readFileSync(join(outdir, `${stackName}.template.json`), "utf8"));
  const resources = Object.entries(resolveAll(Resources, Resources)).map(([id, resource]) => ({
    id,
    ...resource,
    ...resource.Properties,
  }));
  const all = (type) => resources.filter((resource) => Resources[resource.id].Type === `AWS::${type}`);
  const policiesOf = (roleArn) =>
    all("IAM::Policy")
      .filter(({ Roles }) => roleArn.endsWith(`:${Roles[0]}`))
      .map(({ PolicyDocument }) => PolicyDocument);
  const [machine] = all("StepFunctions::StateMachine");
  const functions = all("Lambda::Function").map((lambda) => ({
    ...lambda,
    name: /^lambda-(\w+)\./.exec(lambda.Handler)[1],
    folder: join(outdir, `asset.${lambda.Code.S3Key.replace(".zip", "")}`),
  }));
  return {
    all,
    functions,
    definition: JSON.parse(machine.DefinitionString),
    stateMachineArn: attributeOf(machine.id, machine, "Ref"),
    /** By the name of whoever calls. */
    policies: {
      ...Object.fromEntries(functions.map(({ name, Role }) => [name, policiesOf(Role)])),
      machine: policiesOf(machine.RoleArn),
      member: [all("IAM::ManagedPolicy")[0].PolicyDocument],
    },
  };
}

export async function synthesise(outdir, props) {
  const [{ App, Stack }, { Fanseq }] = await Promise.all([import("aws-cdk-lib/core"), import("../../../dist/cdk.js")]);
  const { context } = JSON.parse(readFileSync(join(ROOT, "cdk.json"), "utf8"));
  const app = new App({ outdir, context, stackTraces: false });
  new Fanseq(new Stack(app, "test"), "Fanseq", props);
  app.synth();
  return readTemplate(outdir, "test");
}

/** The CDK takes seconds to load, so test files that ask for the same stack of the same build share one synthesis. */
export async function synthesiseOnce(props) {
  const cache = join(ROOT, "node_modules/.cache/fanseq-stacks");
  const build = String(statSync(join(ROOT, "dist/cdk.js")).mtimeMs);
  const outdir = join(cache, `${build}-${createHash("sha256").update(JSON.stringify(props)).digest("hex")}`);
  if (!existsSync(outdir)) {
    mkdirSync(cache, { recursive: true });
    for (const old of globSync(`${cache}/*`).filter((path) => !path.includes(build)))
      rmSync(old, { recursive: true, force: true });
    const draft = mkdtempSync(`${outdir}-`);
    await synthesise(draft, props);
    try {
      renameSync(draft, outdir);
    } catch (error) {
      // Another test file may have been quicker.
      if (!existsSync(outdir)) throw error;
    }
  }
  return readTemplate(outdir, "test");
}

/** As EventBridge matches, for the kinds of pattern that the stack uses. */
export function matchesPattern(pattern, value) {
  if (!Array.isArray(pattern))
    return Object.entries(pattern).every(
      ([key, inner]) => value?.[key] !== undefined && matchesPattern(inner, value[key]),
    );
  return pattern.some((choice) => {
    if (typeof choice === "string") return choice === value;
    return new RegExp(`^${choice.wildcard.split("*").map(RegExp.escape).join(".*")}$`, "s").test(value);
  });
}
