import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { admit } from "../../shared/cost/admission.ts";
import { LAMBDA } from "../../shared/cost/assumptions.ts";
import { billFor, uploading } from "../../shared/cost/bill.ts";
import { calibratedPace } from "../../shared/cost/calibration.ts";
import { paretoFront, recommend } from "../../shared/cost/choice.ts";
import { onClusters } from "../../shared/cost/dashboard/clusters.ts";
import { predict } from "../../shared/cost/model.ts";
import { priceOptions } from "../../shared/cost/options.ts";
import { LIST_PRICES } from "../../shared/cost/prices.ts";
import { recordedWorkload } from "../../shared/cost/run-cost.ts";
import { narrowed, stagesOf } from "../../shared/cost/stages.ts";
import { summarise } from "../../shared/cost/summary.ts";
import { noTraffic } from "../../shared/storage/traffic.ts";

const pace = { slowdown: 1, correction: 1 };
const twoVcpus = { memoryMb: 3538, architecture: "arm64", concurrency: 10 };

/** 100 mappers that each read 75 MB, work for 20 core-seconds and leave 1 MB; no reducer; three small results. */
const workloadWith = (mappers = {}, before = []) =>
  stagesOf({
    plan: {},
    rounds: [
      ...before,
      {
        name: "map",
        tasks: [
          { tasks: 100, parallelSeconds: 2000, outputBytes: 1e8, reads: { count: 100, bytes: 75e8 }, ...mappers },
        ],
        gather: {},
      },
      { name: "reduce", tasks: [], gather: { results: { count: 3, bytes: 0 } } },
    ],
  });

test("a bill worked out by hand, item by item, equals the model's", () => {
  const [s3, table, cold, rate] = [0.03, 0.008, 0.6, 75e6];
  // Stored with each output: 470 bytes of ledger, and with gather's that of every mapper too.
  const gathered = 470 * (1 + 0.9 * 101);
  const starting = (bytes) => cold + 2 * table + bytes / rate;
  const seconds = {
    // The job file twice, and the task list written and read.
    plan: cold + 4 * s3 + table + 470 / rate,
    // Ten instances start. Each task has a GET, a spill, a put and its work on two vCPUs.
    map: 10 * starting(470) + 100 * (2 * s3 + table + 20 / 2),
    // 100 spills and the task list, with the items in batches, eight requests at a time.
    gather: starting(470) + (102 * s3 + 26 * table) / 8 + (1e8 + gathered) / rate,
    publish: starting(gathered) + 5 * s3 + table,
  };
  const gbSeconds = (Object.values(seconds).reduce((a, b) => a + b) * 3538) / 1024 + 256 / 1024;
  const expected = {
    "Lambda GB-seconds": gbSeconds * 0.0000133334,
    "Lambda requests": (104 * 0.2) / 1e6,
    "Step Functions state transitions": ((1 + (1 + 2 * 100) + 3 + 3) * 0.025) / 1000,
    "S3 write requests": ((100 + 2 + 3 + 2) * 0.005) / 1000,
    "S3 read requests": ((2 + 2 + 100 + 100) * 0.0004) / 1000,
    "DynamoDB write units": ((3 + 1 + 1 + 100 + 43 + 1 + 6) * 0.625) / 1e6,
    "DynamoDB read units": ((3 + 10 * 2 + (2 + 1 + 100) + (1 + 11 + 3)) * 0.125) / 1e6,
    "CloudWatch Logs bytes": (104 * 1200 * 0.5) / 2 ** 30,
  };
  const bill = billFor(predict(workloadWith(), twoVcpus, pace).usage, "arm64", LIST_PRICES, "modelled");
  const [usd, items] = [bill.usd, bill.items.filter(({ quantity }) => quantity > 0)];
  expect(items.map(({ service, item }) => `${service} ${item}`)).toEqual(Object.keys(expected));
  for (const { service, item, usd } of items)
    expect(usd / expected[`${service} ${item}`], `${service} ${item}`).toBeCloseTo(1, 9);
  expect(usd).toBeCloseTo(
    Object.values(expected).reduce((a, b) => a + b),
    12,
  );
});

describe("25 GiB of reads, and 2 GiB of results", () => {
  const GIB = 2 ** 30;
  const map = { name: "map", tasks: [{ tasks: 100, reads: { count: 100, bytes: 25 * GIB } }], gather: {} };
  const reduce = { name: "reduce", tasks: [], gather: { joins: { count: 8, bytes: 2 * GIB } } };
  const forecast = { splitSizes: [GIB / 4], at: () => ({ plan: {}, rounds: [map, reduce] }) };
  const priced = (placement) => priceOptions(forecast, [twoVcpus], () => pace, LIST_PRICES, placement);
  const charges = (placement) =>
    priced(placement)[0]
      .items.slice(8)
      .map(({ usd }) => Number(usd.toFixed(6)));
  const far = { storedBytes: 0, uploadedBytes: 0, foreignShare: 1, downloadsResults: false };

  test("cost their upload, its 15 days, a month of the results, and their download", () => {
    expect(charges(uploading(25 * GIB))).toEqual([0.016, 0.2875, 0.046, 0, 0.18]);
  });

  test("cost two cents a gigabyte from another region, which counts against the cap", () => {
    expect(charges(far)).toEqual([0, 0, 0.046, 0.5, 0]);
    expect(admit(priced(), {}, 0.4).usd).toBeLessThan(0.1);
    expect(() => admit(priced(far), {}, 0.4)).toThrow(/cap of \$0\.40\. Storage and transfer are \$0\.546 of that/);
  });
});

test("a round without tasks costs nothing", () => {
  const empty = { name: "index", tasks: [{ tasks: 0 }], gather: {} };
  expect(predict(workloadWith({}, [empty]), twoVcpus, pace)).toEqual(predict(workloadWith(), twoVcpus, pace));
});

test("work in wide loops is recommended x86, other work arm64, at whichever width it was timed", () => {
  const recommended = (work, bits) => {
    const map = { name: "map", tasks: [{ tasks: 100, ...work }], gather: {} };
    const forecast = { splitSizes: [1], at: () => narrowed({ plan: {}, rounds: [map] }, bits) };
    const paceOf = (architecture) => ({ slowdown: LAMBDA.slowdown[architecture], correction: 1 });
    const setups = ["arm64", "x86_64"].map((architecture) => ({ ...twoVcpus, architecture }));
    return recommend(priceOptions(forecast, setups, paceOf, LIST_PRICES), { deadline: Infinity });
  };
  const narrow = recommended({ parallelSeconds: 20_000, vectorSeconds: 19_000 }, 128);
  const wide = recommended({ parallelSeconds: 11_000, vectorSeconds: 10_000 }, 256);
  expect([narrow.architecture, wide.architecture]).toEqual(["x86_64", "x86_64"]);
  expect(wide.usd).toBeCloseTo(narrow.usd, 9);
  expect(recommended({ parallelSeconds: 20_000 }, 128).architecture).toBe("arm64");
});

test("tasks run in waves under the concurrency limit", () => {
  const [ten, hundred] = [10, 100].map(
    (concurrency) => predict(workloadWith(), { ...twoVcpus, concurrency }, pace).seconds,
  );
  expect(ten - hundred).toBeGreaterThan(9 * 10);
  expect(ten - hundred).toBeLessThan(9 * 10.3);
});

test("more vCPUs do not shorten serial work, and a task that cannot fit is named", () => {
  const gzip = (serialSeconds, memoryMb) =>
    predict(
      workloadWith({ tasks: 1, parallelSeconds: 0, outputBytes: 0, reads: undefined, serialSeconds }),
      { ...twoVcpus, memoryMb },
      pace,
    );
  expect(gzip(100, 10_240).seconds).toBe(gzip(100, 1769).seconds);
  expect(gzip(100, 1769).obstacle).toBeUndefined();
  expect(gzip(1000, 10_240).obstacle).toMatch(/a map task would take 16.7 min/);
  expect(predict(workloadWith({ memoryBytes: 4e9 }), twoVcpus, pace).obstacle).toMatch(/of memory/);
});

const options = fc.array(
  fc.record({ usd: fc.integer({ min: 1, max: 20 }), seconds: fc.integer({ min: 1, max: 20 }) }),
  { minLength: 1 },
);

test("the front is the options that nothing beats, and a recommendation is the best within its limit", () => {
  fc.assert(
    fc.property(options, fc.integer({ min: 1, max: 20 }), (all, limit) => {
      const unbeaten = all.filter(
        (a) => !all.some((b) => b.usd <= a.usd && b.seconds <= a.seconds && b.usd + b.seconds < a.usd + a.seconds),
      );
      const keys = (some) => new Set(some.map(({ usd, seconds }) => `${usd} ${seconds}`));
      expect(keys(paretoFront(all))).toEqual(keys(unbeaten));
      expect(recommend(all, { budget: limit })?.seconds ?? Number.POSITIVE_INFINITY).toBe(
        Math.min(...all.filter(({ usd }) => usd <= limit).map(({ seconds }) => seconds)),
      );
      expect(recommend(all, { deadline: limit })?.usd ?? Number.POSITIVE_INFINITY).toBe(
        Math.min(...all.filter(({ seconds }) => seconds <= limit).map(({ usd }) => usd)),
      );
    }),
  );
});

test("finished runs give the pace of their architecture and the correction of their analysis", () => {
  const cost = {
    basis: "measured",
    setup: twoVcpus,
    taskSeconds: 300,
    predicted: { uncorrectedTaskSeconds: 200, probeSeconds: 0.03 },
  };
  const runs = [{ analysis: "screen", startedAt: "2026", cost }];
  expect(calibratedPace(runs, "screen", "arm64", 0.01)).toEqual({ slowdown: 3, correction: 1.5 });
  expect(calibratedPace(runs, "align", "x86_64", 0.01)).toEqual({ slowdown: 1.4, correction: 1 });
  const correctionBy = (uncorrectedTaskSeconds) =>
    calibratedPace([{ ...runs[0], cost: { ...cost, predicted: { uncorrectedTaskSeconds } } }], "screen", "arm64", 1)
      .correction;
  expect([10, 60, 6000].map(correctionBy)).toEqual([1, 2, 0.5]);
});

test("PACS's published rates scale with the reads", () => {
  const pacs = onClusters({ workSeconds: 10, serialSeconds: 1, reads: 20e6 }, LIST_PRICES).filter(
    ({ program }) => program === "PACS",
  );
  expect(pacs.map(({ seconds }) => seconds)).toEqual([6e6, 1.59e6, 1.23e6]);
  expect(pacs[0].usd).toBeCloseTo((8 * 0.26 * 6e6) / 3600, 6);
});

const recorded = (step, index, start) => ({
  ...{ step, index, start, seconds: 1, waitSeconds: 0, threadSeconds: step === "map" ? 10 : 0 },
  ...{ outputBytes: 0, traffic: noTraffic() },
});
const RECORDED_TASKS = [
  ...[recorded("plan", 0, 0), recorded("map", 0, 1.5), recorded("map", 1, 1), recorded("gather", 0, 3)],
  ...[recorded("merge", 0, 4), recorded("gather", 1, 5), recorded("reduce", 0, 6), recorded("publish", 0, 7)],
];

test("a finished run gains from wide vectors only in the share of its time that its analysis states", () => {
  const narrowSeconds = (vectorShare) =>
    recordedWorkload({ tasks: RECORDED_TASKS, threads: 1, vectors: 256, vectorShare }).rounds[0].tasks[0]
      .parallelSeconds;
  expect(narrowSeconds(0.1)).toBeCloseTo(9 + 1 * 1.9, 9);
  expect(narrowSeconds(undefined)).toBeCloseTo(2 + 8 * 1.9, 9);
});

test("the timeline has each gather below its round", () => {
  const record = { runner: "aws", tasks: RECORDED_TASKS, threads: 1, cost: { setup: twoVcpus } };
  const { steps, timeline } = summarise(record, "run", LIST_PRICES);
  expect(timeline.map(([step, index]) => `${steps[step]} ${index}`).join()).toBe(
    "plan 0,map 1,map 0,gather 0,merge 0,gather 1,reduce 0,publish 0",
  );
});

test("a gather that waits for its round is no straggler, and a slow task of the round is", () => {
  const slow = { seconds: 30, waitSeconds: 0 };
  const tasks = [
    ...RECORDED_TASKS.slice(0, 3),
    { ...recorded("map", 2, 1), ...slow },
    { ...recorded("gather", 0, 1), seconds: 31, waitSeconds: 30 },
    ...RECORDED_TASKS.slice(4).flatMap((task) => (task.step === "gather" ? [task, { ...task, index: 2 }] : task)),
  ];
  const { steps, timeline } = summarise(
    { runner: "local", tasks, threads: 1, cost: { setup: twoVcpus } },
    "run",
    LIST_PRICES,
  );
  expect(timeline.filter((bar) => bar[4]).map(([step, index]) => `${steps[step]} ${index}`)).toEqual(["map 2"]);
});
