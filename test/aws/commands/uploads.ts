// What `--aws` checks before it uploads, and how it uploads over a bad link.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, test } from "vitest";
import { parseS3 } from "../../../shared/storage/uri.ts";
import { BIN, readRows } from "../../support/command.ts";
import { SLOW } from "../../support/needs.ts";
import { errorReply } from "../harness/replies.ts";
import { slowLink, startProxy } from "../harness/slow-link.ts";

const MIB = 2 ** 20;

export function testUploads(cloud, folder) {
  const { gateway } = cloud;
  const cwd = folder.path("screen");
  const fanseq = (args, env = {}) => cloud.fanseq(args, { cwd, env });
  const screenOf = (files, ...rest) => [
    "screen",
    "-g",
    "library.csv",
    "-u",
    ...files,
    "--aws",
    "-o",
    "out/up",
    ...rest,
  ];
  const isInput = ({ method, key }) => method === "PUT" && /^uploads.*\.(csv|fastq)$/.test(key);
  const nameOf = ({ key, query }) => [key.split("/").at(-1), ...query.getAll("partNumber")].join(" ");
  const sent = () => gateway.calls.filter((call) => isInput(call) && !call.source).map(nameOf);

  /** Eight files of reads that no other test has sent. The first has two parts. */
  function eightFiles(tag) {
    const reads = folder.read("screen/before.fastq");
    return [Math.ceil((8.1 * MIB) / reads.length), 1, 2, 1, 2, 1, 2, 1].map((count, i) => {
      folder.write(`screen/${tag}${i}.fastq`, reads.repeat(count).replace("@", `@${tag}${i}`));
      return `${tag}${i}.fastq`;
    });
  }

  /** Runs the command, and holds the files that its job names in the bucket to the local ones. The run is left out. */
  async function upload(files, env) {
    cloud.lambdas.interfere = (_, { check }, next) => (check ? next() : Promise.resolve({ checked: true }));
    gateway.calls.length = 0;
    const { stderr } = await fanseq(screenOf(files), env);
    const job = await cloud.read(gateway.calls.find(({ key }) => key?.endsWith(".job.json")).key);
    for (const [i, uri] of JSON.parse(job).unsorted.entries())
      expect(String(await cloud.read(parseS3(uri).key)) === folder.read(`screen/${files[i]}`), uri).toBe(true);
    return stderr;
  }

  test("eight files get through a throttled link that drops a connection", async (context) => {
    const link = await slowLink(context, folder, gateway.url, { bytesPerSecond: 12 * MIB, dropAt: 5 * MIB });
    const said = await upload(eightFiles("slow"), { ...link.env, FANSEQ_AWS_TIMEOUT: "1" });
    expect([link.drops, said]).toEqual([1, expect.stringMatching(/^Predicted: .*\nUploading \d files/m)]);
  });

  test(
    "slow: an upload that is killed halfway sends only what is missing, and the next run nothing",
    SLOW,
    async (context) => {
      const files = eightFiles("cut");
      const link = await slowLink(context, folder, gateway.url);
      const late = ["cut0.fastq 2", "cut5.fastq", "cut6.fastq", "cut7.fastq"];
      const command = spawn(process.execPath, [BIN, ...screenOf(files)], {
        cwd,
        env: { ...cloud.member, ...link.env },
      });
      gateway.interfere = async (call, next) => {
        if (isInput(call) && late.includes(nameOf(call))) return new Promise(() => {});
        const reply = await next();
        if (sent().filter((name) => name.startsWith("cut")).length === 5) command.kill("SIGKILL");
        return reply;
      };
      expect((await once(command, "exit"))[1]).toBe("SIGKILL");

      gateway.interfere = undefined;
      expect(await upload(files, link.env)).toContain("An interrupted upload goes on");
      expect(sent().sort()).toEqual(late);

      // The copies now look ten days old, and would expire under a run that is resumed.
      gateway.interfere = async ({ operation }, next) => {
        const reply = await next();
        const old = `<LastModified>${new Date(Date.now() - 864e6).toISOString()}<`;
        if (operation !== "ListBucket") return reply;
        return { ...reply, headers: {}, body: Buffer.from(String(reply.body).replace(/<LastModified>.*?</g, old)) };
      };
      folder.write("screen/renamed.fastq", folder.read("screen/cut7.fastq"));
      expect(await upload([files[0], "renamed.fastq"])).toContain("has 3 files already");
      const renewed = gateway.calls.filter((call) => isInput(call) && call.source).map(nameOf);
      expect([sent(), renewed.sort()]).toEqual([[], ["cut0.fastq 1", "cut0.fastq 2", "library.csv", "renamed.fastq"]]);
    },
  );

  test("slow: a folder that has gained a file, or in which one has changed, is read as it is now", SLOW, async () => {
    const write = (patient, value) =>
      folder.write(
        `screen/patients/${patient}.csv`,
        `G1,r1,P${patient},${patient}\nG2,r1,P${patient},${value}\nG3,r1,P${patient},${patient % 2}\n`,
      );
    const correlate = async () => {
      await fanseq(["correlate", "patients", "--aws", "-o", "out/folder"]);
      return Number(readRows(`${cwd}/out/folder.pairs.tsv`)[0].r);
    };
    for (const patient of [1, 2, 3]) write(patient, patient);
    expect(await correlate()).toBe(1);
    gateway.calls.length = 0;
    write(3, 4);
    write(4, 3);
    expect([await correlate(), sent().sort()]).toEqual([0.8, ["3.csv", "4.csv"]]);
  });

  test.each([
    ["costs too much", ["--max-cost", "0.00001"], /predicted to cost .* Raise --max-cost/],
    [
      "names a bucket that the stack may not read",
      ["-s", "s3://other-bucket/a.fastq"],
      /may not read.*inputBuckets=named-bucket,.*other-bucket/,
    ],
    ["names an object that is not there", ["-s", "s3://named-bucket/none.fastq"], /none\.fastq: no such object/],
    ["has too many tasks", ["--split-size", "1"], /does not fit Lambda: the map round would have more than/],
  ])("nothing is uploaded for a job that %s", async (_, flags, cause) => {
    const { code, stderr } = await fanseq(screenOf(["after.fastq"], ...flags));
    expect([code, stderr]).toEqual([2, expect.stringMatching(cause)]);
    expect(gateway.calls.filter(({ operation }) => /PutObject|StartExecution/.test(operation))).toEqual([]);
  });

  test("nothing is uploaded for a user who may not start a run", async () => {
    gateway.interfere = (call, next) =>
      call.operation === "StartExecution" ? errorReply(call, 400, "AccessDeniedException", "not authorized") : next();
    const { code, stderr } = await fanseq(screenOf(["after.fastq"]));
    expect([code, stderr]).toEqual([2, expect.stringMatching(/AWS says: not authorized.*member policy/)]);
    expect(gateway.calls.filter(({ operation }) => operation === "PutObject")).toEqual([]);
  });

  test("every call goes through HTTPS_PROXY", async (context) => {
    const link = await slowLink(context, folder, gateway.url);
    const proxy = await startProxy(context, link.url, "zoe:p@ss");
    // Nothing listens on this port, so only the proxy leads anywhere.
    const env = { ...link.env, AWS_ENDPOINT_URL: "https://127.0.0.1:9" };
    await upload(["after.fastq"], { ...env, HTTPS_PROXY: `http://zoe:p%40ss@${proxy.host}` });
    expect(new Set(gateway.calls.map(({ service }) => service))).toEqual(new Set(["ssm", "dynamodb", "states", "s3"]));
    expect(new Set(proxy.tunnels)).toEqual(new Set(["127.0.0.1:9"]));
    expect((await fanseq(["runs"], { ...env, HTTPS_PROXY: proxy.host })).stderr).toMatch(
      /proxy .* answered 407.*USER:PASSWORD/,
    );
  });
}
