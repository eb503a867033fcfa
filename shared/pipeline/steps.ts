// The five steps as both runners execute them. A runner decides only where and when each one runs.
import { costOfRun } from "../cost/run-cost.ts";
import { InputError } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { renderPage } from "../report/render.ts";
import { addTraffic } from "../storage/traffic.ts";
import { formatCount } from "../units.ts";
import { VERSION } from "../version.ts";
import { inputsOf } from "./analysis.ts";
import type { Forecast, Load } from "./forecast.ts";
import { Results } from "./results.ts";
import { RUN_RECORD_VERSION, type RunRecord } from "./run-record.ts";
import { now, type Output, type Run, rounded, Task } from "./task.ts";

/** What plan and gather leave for the step that follows: its tasks, and the value that they all read. */
export interface FanOut {
  common: unknown;
  tasks: unknown[];
}

function fanOut(task: Task, common: unknown, tasks: unknown[]): Uint8Array {
  if (tasks.length > LIMITS.tasks) {
    throw new InputError(
      `This job needs ${formatCount(tasks.length)} tasks, and the limit is ${formatCount(LIMITS.tasks)}. Raise --split-size.`,
    );
  }
  return task.encode({ common, tasks } satisfies FanOut);
}

/** The analysis's forecast, and the work of making it and of looking for the inputs. */
export async function forecastStep(run: Run): Promise<Forecast & { sampling: Load }> {
  const task = new Task({ ...run, invocation: undefined }, "plan");
  const forecast = await run.analysis.forecast(task.context);
  const [{ seconds, traffic }] = task.close(0).tasks;
  return {
    splitSizes: run.job.splitSize ? [run.job.splitSize] : forecast.splitSizes,
    at: (splitBytes) => forecast.at(splitBytes),
    sampling: {
      tasks: 1,
      serialSeconds: seconds,
      parallelSeconds: 0,
      outputBytes: 0,
      traffic: addTraffic(traffic, { lookups: inputsOf(run).length }),
    },
  };
}

export async function planStep(run: Run): Promise<Uint8Array> {
  const task = new Task(run, "plan");
  const { plan, splits } = await run.analysis.plan(task.context);
  return fanOut(task, plan, splits);
}

/** One task of the map or the reduce step. */
export async function fannedStep(run: Run, step: "map" | "reduce", from: FanOut, index: number): Promise<Uint8Array> {
  const task = new Task(run, step, index);
  return task.encode(await run.analysis[step](from.common, from.tasks[index], task.context));
}

export async function gatherStep(
  run: Run,
  planned: Output<FanOut>,
  mapped: AsyncIterable<Uint8Array>,
): Promise<Uint8Array> {
  const task = new Task(run, "gather");
  task.inherit(planned.ledger);
  const { common, tasks } = planned.value;
  const { gathered, parts } = await run.analysis.gather(common, task.receive("map", tasks, mapped), task.context);
  return fanOut(task, gathered, parts);
}

export async function publishStep(
  run: Run,
  gathered: Output<FanOut>,
  reduced: AsyncIterable<Uint8Array>,
  prefix: string,
): Promise<RunRecord> {
  const task = new Task(run, "publish");
  task.inherit(gathered.ledger);
  const { common, tasks } = gathered.value;
  const results = new Results(task.context.objects, prefix, inputsOf(run));
  try {
    const outcome = await run.analysis.publish(common, task.receive("reduce", tasks, reduced), results, task.context);
    const report = await results.create(".report.html");
    // Created last, so that whoever sees run.json sees every other file too.
    const runJson = await results.create(".run.json");
    const { inputs, warnings, tasks: taskRecords } = task.close(0);
    const timings = {
      seconds: rounded((now() - run.startedAt) / 1000),
      cpuSeconds: run.cpuSeconds && rounded(run.cpuSeconds()),
    };
    const record: RunRecord = {
      version: RUN_RECORD_VERSION,
      fanseq: VERSION,
      analysis: run.job.analysis,
      runner: run.runner,
      job: run.job,
      startedAt: new Date(run.startedAt).toISOString(),
      ...timings,
      threads: run.pool.count,
      inputs,
      results: results.suffixes,
      summary: outcome.summary,
      warnings,
      ...outcome.record,
      cost: costOfRun({ ...timings, threads: run.pool.count, tasks: taskRecords }, run.billing),
      tasks: taskRecords,
    };
    await report.write(
      await renderPage(record.analysis, `fanseq ${record.analysis}`, {
        run: { ...record, tasks: record.tasks.length },
        data: outcome.page,
      }),
    );
    await runJson.write(`${JSON.stringify(record, null, 2)}\n`);
    await results.commit();
    return record;
  } catch (error) {
    await results.discard();
    throw error;
  }
}
