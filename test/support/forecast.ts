import { expect } from "vitest";
import { stagesOf } from "../../shared/cost/stages.ts";
import { forecastLocally, runLocally } from "../../shared/local/local-runner.ts";

const KINDS = ["lookups", "reads", "results", "writes", "joins", "partialReads", "partialWrites"];

const total = (items, of) => items.reduce((sum, item) => sum + of(item), 0);
const countOf = (traffic, kind) => traffic[kind].count ?? traffic[kind];

/** Runs a job that has a split size, and holds the forecast's tasks in each step, and its calls of storage, to the run's. */
export async function expectForecastToHold(checked, tolerance = 0.05) {
  const stages = stagesOf((await forecastLocally(checked)).here.at(checked.job.splitSize));
  const { tasks } = await runLocally(checked);
  const expectNear = (what, predicted, real) =>
    expect.soft(Math.abs(predicted - real), `${what}: ${predicted} for ${real}`).toBeLessThanOrEqual(tolerance * real);
  for (const step of new Set([...stages, ...tasks].map(({ step }) => step))) {
    const predicted = total(stages, (stage) => (stage.step === step ? stage.tasks : 0));
    expectNear(step, predicted, tasks.filter((task) => task.step === step).length);
  }
  const loads = stages.flatMap((stage) => stage.loads);
  for (const kind of KINDS) {
    const predicted = total(loads, (load) => load.tasks * countOf(load, kind));
    expectNear(
      kind,
      predicted,
      total(tasks, ({ traffic }) => countOf(traffic, kind)),
    );
  }
  expect(total(loads, (load) => load.serialSeconds + load.parallelSeconds)).toBeGreaterThan(0);
}
