// Whatever goes wrong, a run ends in the same results or in a clear failure.
import { CreateMultipartUploadCommand } from "@aws-sdk/client-s3";
import { describe, expect, test } from "vitest";
import { scratch } from "../support/command.ts";
import { expectSameTables, startCloud } from "./harness/cloud.ts";
import { stateError } from "./harness/lambdas.ts";
import { errorReply, jsonReply } from "./harness/replies.ts";
import { limited } from "./harness/step-functions.ts";
import { BUCKET, TABLE } from "./harness/template.ts";
import { smallScreen } from "./screen-inputs.ts";

const folder = scratch();
const cloud = await startCloud();
const { gateway, lambdas } = cloud;
const { files, job, local } = await smallScreen(folder, "screen");
await cloud.putFolder(folder.path("screen"), "inbox/screen/");

const uncut = { ...job, splitSize: undefined };
const submit = (changes = {}) => cloud.submit("inbox/screen/day14.job.json", { ...job, ...changes });
const calls = (name) => lambdas.invocations.filter((invocation) => invocation.name === name);
const readsSplit = ({ caller, key, method }) => caller === "task" && method === "GET" && key.endsWith(".fastq");

function expectFailure({ status, failure, files }, cause) {
  expect(status).toBe("FAILED");
  expect(Object.keys(files)).toEqual(["FAILED.txt"]);
  expect(failure).toMatch(cause);
  expect(failure).not.toMatch(/\n\s+at /);
}

describe("the trigger", () => {
  test("a repeated event starts no second run, a new upload does, and results start none", async () => {
    const event = await cloud.put("inbox/screen/day14.job.json", JSON.stringify(job));
    const runIds = await Promise.all([cloud.deliver(event), cloud.deliver(event)]);
    const outcome = await cloud.outcome(runIds[0]);
    expectSameTables(outcome, local);
    expect([runIds[1], await cloud.deliver(event)]).toEqual([runIds[0], runIds[0]]);
    expect(cloud.executions.size).toBe(1);
    expect(cloud.messages).toMatchObject([{ Subject: `fanseq: ${runIds[0]} finished` }]);
    for (const { key } of gateway.calls.filter(({ operation }) => operation === "PutObject"))
      expect(await cloud.deliver(cloud.eventFor(key, "x"))).toBeUndefined();

    const lines = lambdas.logs
      .join("")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(lines).toContainEqual(expect.objectContaining({ level: "INFO", runId: runIds[0], index: 3 }));
    expect(lines).toContainEqual(expect.objectContaining({ RunsFinished: 1, CostUsd: outcome.record.cost.usd }));
    expect((await submit(uncut)).runId).not.toBe(runIds[0]);
  });

  test.each([
    ["plain", (key) => key],
    ["URL-encoded", (key) => encodeURIComponent(key).replaceAll("%2F", "/").replaceAll("%20", "+")],
  ])("keys with spaces, plus signs and accents work when the event has them %s", async (_, encode) => {
    const prefix = "inbox/Zoë's screen 50%/CD4+ & CD8+/";
    await cloud.putFolder(folder.path("screen"), prefix);
    const event = await cloud.put(`${prefix}día 14+.job.json`, JSON.stringify(uncut));
    event.detail.object.key = encode(event.detail.object.key);
    const outcome = await cloud.outcome(await cloud.deliver(event));
    expectSameTables(outcome, local);
    expect(outcome.files).toHaveProperty(["día 14+.count.txt"]);
  });

  test("inputs may arrive after the job file", async () => {
    lambdas.interfere = async (name, event, next) => {
      if (name === "plan" && event.wait?.polls === 2) await cloud.putFolder(folder.path("screen"), "inbox/late/");
      return next();
    };
    expectSameTables(await cloud.submit("inbox/late/x.job.json", uncut), local);
    expect(calls("plan")).toHaveLength(3);
  });

  test("an input that never arrives is named once the time is up", async () => {
    expectFailure(await submit({ sorted: ["never.fastq"] }), /within 2 minutes.*inbox\/screen\/never\.fastq/);
    expect(calls("plan")).toHaveLength(5);
  });

  test("a folder is waited for until it stops growing, and its listing may be paged", async () => {
    const records = (patient) =>
      [1, 2, 3].map((gene) => `G${gene},r1,P${patient},${Math.sin(patient * gene)}\n`).join("");
    let patients = 0;
    const addFiles = async () => {
      for (let i = 0; i < 3; i++) await cloud.put(`inbox/records/patients/${++patients}.csv`, records(patients));
    };
    lambdas.interfere = async (name, _, next) => {
      if (name === "plan" && patients < 9) await addFiles();
      return next();
    };
    gateway.interfere = ({ operation, url }, next) =>
      next(operation === "ListBucket" ? { url: `${url}&max-keys=2` } : {});
    const outcome = await cloud.submit("inbox/records/r.job.json", {
      version: 1,
      analysis: "correlate",
      inputs: ["patients"],
    });
    expect(outcome.files["r.pairs.tsv"].toString().split("\n")[1].split("\t")[4]).toBe("9");
  });
});

describe("a file that is still arriving in parts", () => {
  const records = (patient) =>
    `G1,r1,P${patient},${patient}\nG2,r1,P${patient},${patient ** 2}\nG3,r1,P${patient},${patient % 2}\n`;
  const member = cloud.s3As("member");
  const submitFolder = async (name) => {
    for (const patient of [1, 2, 3]) await cloud.put(`inbox/${name}/patients/${patient}.csv`, records(patient));
    return cloud.submit(`inbox/${name}/r.job.json`, { version: 1, analysis: "correlate", inputs: ["patients"] });
  };
  const begin = (name) =>
    member.send(new CreateMultipartUploadCommand({ Bucket: BUCKET, Key: `inbox/${name}/patients/4.csv` }));

  test("is waited for, until a later upload of it has overtaken the one that was given up", async () => {
    await begin("parts");
    lambdas.interfere = async (name, { wait }, next) => {
      if (name === "plan" && wait?.polls === 2) await cloud.put("inbox/parts/patients/4.csv", records(4));
      return next();
    };
    const { files } = await submitFolder("parts");
    expect(files["r.pairs.tsv"].toString().split("\n")[1].split("\t")[4]).toBe("4");
  });

  test("fails a run that began without it", async () => {
    lambdas.interfere = async (name, _, next) => {
      if (name === "publish") await begin("slow");
      return next();
    };
    expectFailure(await submitFolder("slow"), /patients\/4\.csv is still being uploaded/);
  });
});

describe("passing faults change no byte", () => {
  test("instances that were frozen between calls still agree on the time", async () => {
    const began = Date.now();
    const { record } = await submit(uncut);
    const end = ({ start, seconds }) => start + seconds;
    const publish = record.tasks.at(-1);
    expect(Date.parse(record.startedAt)).toBeGreaterThan(began - 50);
    expect(record.tasks.filter((task) => task.start < -0.05 || end(task) > end(publish))).toEqual([]);
    expect(record.seconds).toBeLessThan((Date.now() - began) / 1000 + 0.05);
  });

  test("every function run twice", async () => {
    lambdas.interfere = (_, __, next) => next().then(next);
    expectSameTables(await submit(), local);
    expect(calls("map").length).toBe(24);
  });

  test("a mapper killed midway", async () => {
    let killed = false;
    gateway.interfere = (call, next) => {
      if (!killed && readsSplit(call)) for (const { kill, ended } of calls("map")) killed = ended ? killed : kill();
      return next();
    };
    expectSameTables(await submit(), local);
    expect(calls("map").length).toBeGreaterThan(12);
  });

  test("throttling by Lambda, DynamoDB and S3", async () => {
    let turn = 0;
    lambdas.interfere = (name, _, next) =>
      name !== "trigger" && turn++ % 3
        ? Promise.reject(stateError("Lambda.TooManyRequestsException", "Rate Exceeded."))
        : next();
    // The SDK waits for up to half a second after each refusal, so each kind of a task's calls is refused once.
    const refused = new Set();
    gateway.interfere = (call, next) => {
      if (call.caller !== "task" || refused.has(call.operation)) return next();
      refused.add(call.operation);
      return call.service === "s3" ? errorReply(call, 503, "SlowDown") : errorReply(call, 400, "ThrottlingException");
    };
    expectSameTables(await submit(), local);
    expect([...refused]).toEqual(expect.arrayContaining(["GetObject", "GetItem", "PutItem"]));
  });

  test("S3 streams that are cut short", async () => {
    let cuts = 0;
    gateway.interfere = async (call, next) => {
      const reply = await next();
      return readsSplit(call) && reply.body.length > 30_000 && ++cuts ? { ...reply, cutAt: 20_001 } : reply;
    };
    expectSameTables(await submit(), local);
    expect(cuts).toBeGreaterThan(12);
  });

  test("unprocessed batch items, in another order, and paged queries", async () => {
    let leftOver = 0;
    gateway.interfere = async ({ operation, input }, next) => {
      if (operation === "Query") return next({ body: Buffer.from(JSON.stringify({ ...input, Limit: 2 })) });
      if (operation !== "BatchGetItem") return next();
      const { Keys, ...options } = input.RequestItems[TABLE];
      const { body } = await next({
        body: Buffer.from(
          JSON.stringify({ RequestItems: { [TABLE]: { ...options, Keys: Keys.slice(-5).reverse() } } }),
        ),
      });
      leftOver += Keys.slice(0, -5).length;
      return jsonReply(200, {
        ...JSON.parse(body),
        UnprocessedKeys: Keys.length > 5 ? { [TABLE]: { ...options, Keys: Keys.slice(0, -5) } } : {},
      });
    };
    expectSameTables(await submit(), local);
    expect(leftOver).toBeGreaterThan(0);
    const dashboard = (await cloud.read("dashboard.html")).toString();
    for (const { name, status } of cloud.executions.values())
      expect(dashboard.includes(name)).toBe(status === "SUCCEEDED");
  });
});

describe("size", () => {
  test("a partial over 400 KB spills to S3, and is deleted only when no call of publish needs it", async () => {
    lambdas.interfere = (name, _, next) => (name === "publish" ? next().then(next) : next());
    const large = await smallScreen(folder, "large", {
      guideCount: 14_000,
      unsorted: ["before.fastq", "after.fastq"],
      sorted: undefined,
    });
    await cloud.putFolder(folder.path("large"), "inbox/large/");
    const outcome = await cloud.submit("inbox/large/x.job.json", { ...large.job, splitSize: 200_000 });
    expectSameTables(outcome, large.local);
    const spills = gateway.calls.filter(({ method, key }) => method === "PUT" && key.startsWith("work/"));
    expect(Math.max(...spills.map(({ sentBytes }) => sentBytes))).toBeGreaterThan(400 * 1024);
    expect(await cloud.keys(`work/${outcome.runId}/`)).toEqual([]);
  });

  // `npm run test:aws` asks for 2,000.
  const splits = Number(process.env.FANSEQ_SPLITS ?? 80);

  test(`${splits} splits, with payloads that would serve 50,000`, { timeout: 400_000 }, async () => {
    const [events, results] = [[], []];
    lambdas.interfere = async (name, event, next) => {
      const result = await next();
      events.push(JSON.stringify(event).length);
      if (name === "map") results.push(result);
      return result;
    };
    const outcome = await submit({ splitSize: Math.floor((2 * files["before.fastq"].length) / splits) });
    expectSameTables(outcome, local);
    expect(calls("map").length).toBeGreaterThanOrEqual(splits);
    expect(Math.max(...events)).toBeLessThan(500);
    expect(() => limited(Array.from({ length: 50_000 }, (_, i) => results[i % results.length]))).not.toThrow();
    const partitions = gateway.calls
      .filter(({ caller, operation }) => caller === "task" && operation === "PutItem")
      .filter(({ key }) => key.includes("output/map/"))
      .map(({ key }) => key);
    expect(new Set(partitions).size).toBe(calls("map").length);
    expect(partitions.length).toBe(calls("map").length);
  });
});

describe("lasting faults end in a clear failure", () => {
  test("an input replaced during the run, which is not retried", async () => {
    await cloud.putFolder(folder.path("screen"), "inbox/replaced/");
    lambdas.interfere = async (name, { index }, next) => {
      if (name === "map" && index === 8) await cloud.put("inbox/replaced/after.fastq", files["before.fastq"]);
      return next();
    };
    expectFailure(
      await cloud.submit("inbox/replaced/x.job.json", job),
      /after\.fastq was replaced or removed during the run/,
    );
    expect(calls("map").filter(({ event }) => event.index === 8)).toHaveLength(1);
    expect(cloud.messages).toMatchObject([{ Message: expect.stringContaining("was replaced") }]);
  });

  test("a partial that is lost, or is another task's", async () => {
    gateway.interfere = ({ operation, key }, next) =>
      operation === "PutItem" && key.endsWith("output/map/3") ? jsonReply(200, {}) : next();
    expectFailure(await submit(), /output\/map\/3 is missing/);
    gateway.interfere = ({ operation, input }, next) => {
      if (operation !== "PutItem") return next();
      return next({
        body: Buffer.from(
          JSON.stringify(input).replace(/output\/map\/([34])"/, (_, index) => `output/map/${7 - index}"`),
        ),
      });
    };
    expectFailure(await submit(), /Expected the result of map task 3/);
  });

  test("a folder that grows during the run", async () => {
    const records = (patient) => `G1,r1,P${patient},${patient}\nG2,r1,P${patient},${patient % 2}\n`;
    for (const patient of [1, 2, 3]) await cloud.put(`inbox/growing/patients/${patient}.csv`, records(patient));
    lambdas.interfere = async (name, _, next) => {
      if (name === "gather") await cloud.put("inbox/growing/patients/4.csv", records(4));
      return next();
    };
    expectFailure(
      await cloud.submit("inbox/growing/r.job.json", { version: 1, analysis: "correlate", inputs: ["patients"] }),
      /patients changed during the run/,
    );
  });

  test("a run whose working data may have expired", async () => {
    gateway.interfere = ({ operation, input }, next) => {
      if (operation !== "UpdateItem") return next();
      return next({ body: Buffer.from(JSON.stringify(input).replace(/\d{4}(-\d\d-\d\dT)/, "2001$1")) });
    };
    expectFailure(await submit(), /over 14 days ago/);
  });

  test("a mapper that always dies", async () => {
    lambdas.interfere = (name, { index }, next) =>
      name === "map" && index === 1 ? Promise.reject(stateError("Runtime.OutOfMemory", "{}")) : next();
    expectFailure(await submit(), /lack of memory.*fanseq runs resume day14-/);
  });

  test.each([
    ["is not JSON", "{ version: 1", /not valid JSON/],
    ["has a wrong field", JSON.stringify({ ...job, maxEdits: 7 }), /"maxEdits" must be a whole number from 0 to 3/],
    ["names no analysis", "[]", /names no analysis/],
    ["names a file of the machine", JSON.stringify({ ...job, guides: "/data/library.csv" }), /outside the bucket/],
    ["names another bucket", JSON.stringify({ ...job, guides: "s3://other-bucket/library.csv" }), /may not read/],
    ["names another run's working files", JSON.stringify({ ...job, guides: "../../work/x" }), /working files/],
    [
      "costs more than its limit",
      JSON.stringify({ ...job, maxCost: 0.00001 }),
      /predicted to cost .* Raise --max-cost/,
    ],
    [
      "costs more than the stack's cap",
      JSON.stringify({ ...job, splitSize: 20, maxCost: 100 }),
      /the stack's cap of \$1\.00/,
    ],
  ])("a job that %s never fans out", async (_, text, cause) => {
    expectFailure(await cloud.submit("inbox/screen/bad.job.json", text), cause);
    expect(lambdas.invocations.map(({ name }) => name)).toEqual(["trigger", "plan", "fail"]);
  });

  test("a huge file that cannot be cut is refused at planning, with the cure", async () => {
    // The same reads over and over, with the line ends of an old Mac.
    const reads = Buffer.from(files["after.fastq"].replaceAll("\n", "\r"));
    gateway.interfere = ({ method, key, headers }, next) => {
      if (!key?.endsWith("huge.fastq")) return next();
      if (method === "HEAD") return { status: 200, headers: { "content-length": String(2e11) }, body: "" };
      const [start, last] = headers.range.match(/\d+/g).map(Number);
      return { status: 206, headers: {}, body: reads.subarray(start % reads.length).subarray(0, last + 1 - start) };
    };
    expectFailure(
      await submit({ sorted: ["huge.fastq"], splitSize: undefined }),
      /huge\.fastq.*one task can read 16 GiB/,
    );
    expect(calls("map")).toEqual([]);
  });

  test("a malformed event is refused by the handler's schema", async () => {
    await expect(lambdas.invoke("task", { request: { runId: "../x" }, index: -1 })).rejects.toMatchObject({
      name: "InputError",
    });
  });
});

test("a job may read a bucket named at deployment, and cannot choose where its results go", async () => {
  await cloud.put("library.csv", files["library.csv"], "named-bucket");
  const outcome = await submit({ ...uncut, guides: "s3://named-bucket/library.csv", output: "../elsewhere/mine" });
  expectSameTables(outcome, local);
  expect(outcome.files).toHaveProperty(["mine.count.txt"]);
});
