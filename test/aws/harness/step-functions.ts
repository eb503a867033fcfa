// Runs the synthesised definition on aws-local-stepfunctions, and answers the calls of the Step Functions API.
// That interpreter has no Distributed Map and no payload limit, so both are added here.
import { StateMachine } from "aws-local-stepfunctions";
import { stateError } from "./lambdas.ts";
import { errorReply, jsonReply } from "./replies.ts";

const PAYLOAD_BYTES = 256 * 1024;

export function limited(payload) {
  if (Buffer.byteLength(JSON.stringify(payload)) > PAYLOAD_BYTES)
    throw stateError("States.DataLimitExceeded", "The payload is over 256 KiB.");
  return payload;
}

/** Fills in the fields whose names end in .$ */
function select(template, input, context) {
  const follow = (path) =>
    path
      .split(".")
      .slice(1)
      .reduce((value, key) => value[key], path.startsWith("$$") ? context : input);
  return Object.fromEntries(
    Object.entries(template).map(([key, value]) =>
      key.endsWith(".$") ? [key.slice(0, -2), follow(value)] : [key, value],
    ),
  );
}

/** `services` has `invoke(arn, event)`, `readJson(bucket, key)` and `publish(message)`. */
export function startStepFunctions({ definition, stateMachineArn }, services) {
  const executions = new Map();

  async function runMap(execution, state, input) {
    const { Bucket, Key } = select(state.ItemReader.Parameters, input);
    const items = await services.readJson(Bucket, Key);
    const mapRunArn = `${stateMachineArn.replace(":stateMachine:", ":mapRun:")}/${state.Label}:${execution.name}-${execution.mapRuns.length}`;
    const itemCounts = { total: items.length, succeeded: 0 };
    execution.mapRuns.push({ mapRunArn, startDate: Date.now() / 1000, itemCounts });
    const results = [];
    let next = 0;
    let failed = false;
    const work = async () => {
      while (next < items.length && !failed && execution.status === "RUNNING") {
        const index = next++;
        execution.transitions++;
        try {
          results[index] = await run(
            execution,
            state.ItemProcessor,
            select(state.ItemSelector, input, { Map: { Item: { Value: items[index] } } }),
          );
          itemCounts.succeeded++;
        } catch {
          failed = true;
        }
      }
    };
    await Promise.all(Array.from({ length: state.MaxConcurrency }, work));
    if (failed)
      throw stateError(
        "States.ExceedToleratedFailureThreshold",
        "The specified tolerated failure threshold was exceeded",
      );
    return results;
  }

  async function run(execution, { StartAt, States }, input) {
    const overrides = { taskResourceLocalHandlers: {}, retryIntervalOverrides: {}, waitTimeOverrides: {} };
    const runnable = Object.entries(States).map(([name, state]) => {
      const act = (payload) => {
        if (state.Type === "Map") return runMap(execution, state, payload);
        return state.Resource.endsWith("sns:publish")
          ? services.publish(payload)
          : services.invoke(state.Resource, payload);
      };
      overrides.taskResourceLocalHandlers[name] = async (payload) => {
        if (execution.status !== "RUNNING") throw stateError("InputError", "The execution has been stopped.");
        return limited(await act(limited(payload)));
      };
      overrides.retryIntervalOverrides[name] = 0;
      overrides.waitTimeOverrides[name] = 10;
      const { Next, Catch, ResultPath } = state;
      return [
        name,
        state.Type === "Map"
          ? { Type: "Task", Resource: "arn:aws:states:::map", TimeoutSeconds: 3600, Next, Catch, ResultPath }
          : state,
      ];
    });
    const machine = new StateMachine(
      { StartAt, States: Object.fromEntries(runnable) },
      { validationOptions: { noValidate: true } },
    );
    const { result, eventLogs } = machine.run(limited(input), { overrides });
    result.catch(() => {});
    for await (const { type } of eventLogs)
      if (type === "StateEntered" || type === "StateRetried") execution.transitions++;
    return result;
  }

  function start({ name, input }) {
    const executionArn = `${stateMachineArn.replace(":stateMachine:", ":execution:")}:${name}`;
    if (!/^[\w-]{1,80}$/.test(name)) return "InvalidName";
    if (executions.has(executionArn)) return "ExecutionAlreadyExists";
    const execution = { name, status: "RUNNING", mapRuns: [], transitions: 0 };
    const end = (outcome) => execution.status === "RUNNING" && Object.assign(execution, outcome);
    execution.ended = run(execution, definition, JSON.parse(input)).then(
      (output) => end({ status: "SUCCEEDED", output: JSON.stringify(output) }),
      (error) => end({ status: "FAILED", cause: error.message }),
    );
    executions.set(executionArn, execution);
    return { executionArn };
  }

  function answer(call) {
    const { operation, input } = call;
    const execution = executions.get(input.executionArn);
    const operations = {
      StartExecution: () => start(input),
      DescribeExecution: () =>
        execution && { status: execution.status, cause: execution.cause, output: execution.output },
      StopExecution: () => execution && Object.assign(execution, { status: "ABORTED" }) && {},
      ListMapRuns: () => execution && { mapRuns: execution.mapRuns.toReversed() },
      DescribeMapRun: () =>
        [...executions.values()]
          .flatMap(({ mapRuns }) => mapRuns)
          .find(({ mapRunArn }) => mapRunArn === input.mapRunArn),
    };
    const result = operations[operation]() ?? "ExecutionDoesNotExist";
    return typeof result === "string" ? errorReply(call, 400, result) : jsonReply(200, result);
  }

  return { executions, answer };
}
