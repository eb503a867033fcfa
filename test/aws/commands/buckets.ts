// Inputs in buckets that are public, far away, paid for by their readers, or under another account's key.
import { beforeAll, expect, test } from "vitest";
import { OTHER_BUCKETS } from "../harness/buckets.ts";
import { expectSameTables, localTables } from "../harness/cloud.ts";

/** `local` is the prefix of a local run of the screen in `folder`. */
export function testBuckets(cloud, folder, local) {
  const { gateway } = cloud;
  const fanseq = (args, env = {}) => cloud.fanseq(args, { cwd: folder.path("screen"), env });
  const inspect = (uri, env, ...flags) => fanseq(["inspect", uri, ...flags], env);
  const screenOf = (uri) => ["screen", "-g", "library.csv", "-u", "before.fastq", "-s", uri, "--aws", "-o", "out/b"];
  const jobOf = (library, before, after) => ({
    version: 1,
    analysis: "screen",
    guides: `s3://${library}/shared/library.csv`,
    unsorted: [`s3://${before}/shared/before.fastq`],
    sorted: [`s3://${after}/shared/after.fastq`],
  });
  const NO_ACCOUNT = { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined, AWS_REGION: undefined };

  beforeAll(async () => {
    for (const bucket of OTHER_BUCKETS)
      for (const name of ["library.csv", "before.fastq", "after.fastq"])
        await cloud.put(`shared/${name}`, folder.read(`screen/${name}`), bucket);
    await cloud.put("withheld/after.fastq", folder.read("screen/after.fastq"), "kms-bucket");
  });

  test("a public bucket is read with no account and no region, and with credentials that it refuses", async () => {
    const job = folder.write("public.json", JSON.stringify(jobOf(...Array(3).fill("public-bucket"))));
    expect((await fanseq(["run", job, "-o", "out/public"], NO_ACCOUNT)).code).toBe(0);
    expect(localTables(folder.path("screen/out/public"))).toEqual(localTables(local));
    expect(JSON.parse((await inspect("s3://public-bucket/shared/after.fastq")).stdout).records).toBe(2000);
    expect(await inspect("s3://named-bucket/shared/after.fastq", NO_ACCOUNT)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/no AWS credentials were found.*not public/),
    });
  });

  test("a requester-pays bucket is read only on request", async () => {
    const uri = "s3://paid-bucket/shared/after.fastq";
    expect((await inspect(uri)).stderr).toMatch(/AWS says: Access Denied.*--requester-pays/);
    expect(JSON.parse((await inspect(uri, {}, "--requester-pays")).stdout).records).toBe(2000);
  });

  test("the stack reads under a key, pays where it was told to, and bills and warns of another region", async () => {
    const outcome = await cloud.submit("inbox/others.job.json", jobOf("kms-bucket", "paid-bucket", "far-bucket"));
    expectSameTables(outcome, local);
    const { warnings, cost } = outcome.record;
    expect(warnings).toContainEqual(expect.stringContaining("far-bucket is in eu-west-2, and the stack in us-east-1"));
    const readings =
      cost.items.find(({ item }) => item === "GB from other regions").quantity /
      (folder.read("screen/after.fastq").length / 2 ** 30);
    const served = gateway.calls.filter(({ bucket, method }) => bucket === "far-bucket" && method === "GET");
    expect(readings).toBeGreaterThanOrEqual(1);
    expect(readings).toBeLessThanOrEqual(served.length);
    expect((await cloud.read("dashboard.html")).toString()).toContain('"service":"Data transfer"');
  });

  test("a member can estimate a job on the input buckets, and hears of the other region", async () => {
    const job = folder.write("others.json", JSON.stringify(jobOf("kms-bucket", "paid-bucket", "far-bucket")));
    const { stdout, stderr } = await fanseq(["estimate", job, "--aws"]);
    expect(stdout).toMatch(/Data transfer: GB from other regions[\s\S]*On the stack as it is deployed/);
    expect(stderr).toContain("far-bucket is in eu-west-2");
  });

  test("a key that the stack may not use is named in AWS's words, before anything is uploaded", async () => {
    const { code, stderr } = await fanseq(screenOf("s3://kms-bucket/withheld/after.fastq"));
    expect(stderr).toMatch(/^Warning: Only the stack can price the job/);
    expect([code, stderr]).toEqual([
      2,
      expect.stringMatching(
        /The stack cannot read .*User: plan is not authorized to perform: kms:Decrypt.*-c inputKeys=/,
      ),
    ]);
    expect(gateway.calls.filter(({ operation }) => operation === "PutObject")).toEqual([]);
  });
}
