// The steps as both runners execute them. A runner decides only where and when each one runs.
import { InputError } from "../base/errors.ts";
import { LIMITS } from "../base/limits.ts";
import { formatCount } from "../base/units.ts";
import { VERSION } from "../base/version.ts";
import { costOfRun } from "../cost/run-cost.ts";
import { narrowed } from "../cost/stages.ts";
import { inputsOf } from "../pipeline/analysis.ts";
import { addWork, type Forecast } from "../pipeline/forecast.ts";
import { Results } from "../pipeline/results.ts";
import type { FanOut, Finished, LastRound, Round } from "../pipeline/rounds.ts";
import { RUN_RECORD_VERSION, type RunRecord } from "../pipeline/run-record.ts";
import { renderPage } from "../report/render.ts";
import { now, type Output, type Run, rounded, Task } from "./task.ts";

/** What plan or a gather leaves: the next round that has tasks, or else the last. */
export interface Listing extends FanOut {
  round: string;
  /** The round's place among the analysis's rounds. */
  position: number;
  isLast: boolean;
}

async function* nothing(): Finished<unknown, unknown> {}

/** Ends a step that has listed the tasks of the round at `first`. A round without any is gathered here and now. */
async function list({ analysis: { rounds } }: Run, task: Task, first: number, listed: FanOut): Promise<Uint8Array> {
  let [position, { common, tasks }] = [first, listed];
  for (; tasks.length === 0 && position < rounds.length - 1; position++)
    ({ common, tasks } = await (rounds[position] as Round).gather(common, nothing(), task.context));
  if (tasks.length > LIMITS.tasks) {
    throw new InputError(
      `This job needs ${formatCount(tasks.length)} tasks, and the limit is ${formatCount(LIMITS.tasks)}. Raise --split-size.`,
    );
  }
  const isLast = position === rounds.length - 1;
  return task.encode({ round: rounds[position].name, position, isLast, common, tasks } satisfies Listing);
}

/** The analysis's forecast. `onAws` has the work of making it too, which the plan step does there. */
export async function forecastStep(run: Run): Promise<{ here: Forecast; onAws: Forecast }> {
  const task = new Task({ ...run, invocation: undefined }, "plan");
  const forecast = await run.analysis.forecast(task.context);
  const [{ seconds, traffic }] = task.close(0).tasks;
  const sampling = { ...traffic, serialSeconds: seconds, lookups: traffic.lookups + inputsOf(run).length };
  const splitSizes = run.job.splitSize ? [run.job.splitSize] : forecast.splitSizes;
  const at: Forecast["at"] = (splitBytes) => {
    const { plan, rounds } = narrowed(forecast.at(splitBytes), run.pool.vectorBits);
    return { plan: addWork(plan, sampling), rounds };
  };
  return { here: { splitSizes, at: (splitBytes) => forecast.at(splitBytes) }, onAws: { splitSizes, at } };
}

/** `warnings` are the runner's own. */
export async function planStep(run: Run, warnings: string[] = []): Promise<Uint8Array> {
  const task = new Task(run, "plan");
  for (const warning of warnings) task.context.warn(warning);
  return list(run, task, 0, await run.analysis.plan(task.context));
}

/** One task of a round. */
export async function taskStep(
  run: Run,
  { round, position, common, tasks }: Listing,
  index: number,
): Promise<Uint8Array> {
  const task = new Task(run, round, index);
  return task.encode(await run.analysis.rounds[position].run(common, tasks[index], task.context));
}

export async function gatherStep(
  run: Run,
  from: Output<Listing>,
  outputs: AsyncIterable<Uint8Array>,
): Promise<Uint8Array> {
  const { round, position, common, tasks } = from.value;
  const task = new Task(run, "gather", position);
  task.inherit(from.ledger);
  const { gather } = run.analysis.rounds[position] as Round;
  return list(run, task, position + 1, await gather(common, task.receive(round, tasks, outputs), task.context));
}

export async function publishStep(
  run: Run,
  from: Output<Listing>,
  outputs: AsyncIterable<Uint8Array>,
  prefix: string,
): Promise<RunRecord> {
  const { round, position, common, tasks } = from.value;
  const task = new Task(run, "publish");
  task.inherit(from.ledger);
  const results = new Results(task.context.objects, prefix, inputsOf(run), task.context.pieces);
  try {
    const { publish } = run.analysis.rounds[position] as LastRound;
    const outcome = await publish(common, task.receive(round, tasks, outputs), results, task.context);
    run.onThreadsIdle?.();
    // So that the record has the time and the requests of joining pieces.
    await results.finish();
    const report = await results.create(".report.html");
    // Created last, so that whoever sees run.json sees every other file too.
    const runJson = await results.create(".run.json");
    const { inputs, warnings, readings, tasks: taskRecords } = task.close(0);
    const timings = {
      seconds: rounded((now() - run.startedAt) / 1000),
      cpuSeconds: run.cpuSeconds && rounded(run.cpuSeconds()),
      threads: run.pool.count,
      vectors: run.pool.vectorBits,
      vectorShare: run.analysis.vectorShare,
    };
    const record: RunRecord = {
      version: RUN_RECORD_VERSION,
      fanseq: VERSION,
      analysis: run.job.analysis,
      runner: run.runner,
      job: run.job,
      startedAt: new Date(run.startedAt).toISOString(),
      ...timings,
      inputs,
      results: results.suffixes,
      summary: outcome.summary,
      warnings,
      readings,
      ...outcome.record,
      cost: costOfRun({ ...timings, inputs, tasks: taskRecords }, run.billing),
      rounds: run.analysis.rounds.map(({ name }) => ({
        name,
        tasks: taskRecords.filter(({ step }) => step === name).length,
      })),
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
