// Runs the synthesised functions from their asset, each instance in a process of its own that stays warm.
import { fork } from "node:child_process";
import { join } from "node:path";

/** An error as Step Functions sees it. */
export function stateError(name, cause) {
  return Object.assign(new Error(cause), { name, cause });
}

/** Tests know a task by its round's name, and any other call by its function's. */
const stepOf = (name, event) => (name === "task" ? event.round : name);

export function startLambdas(functions, endpoint) {
  const idle = Object.fromEntries(functions.map(({ name }) => [name, []]));
  const children = new Set();

  function start(name) {
    const { folder, Handler, Environment, MemorySize } = functions.find((lambda) => lambda.name === name);
    const inherited = Object.entries(process.env).filter(([key]) => /^(AWS_|NODE_COMPILE_CACHE)/.test(key));
    const env = {
      ...Object.fromEntries(inherited),
      ...Environment.Variables,
      AWS_ACCESS_KEY_ID: name,
      AWS_ENDPOINT_URL: endpoint,
    };
    const child = fork(join(import.meta.dirname, "container.mjs"), [Handler], {
      cwd: folder,
      env,
      execArgv: [`--max-semi-space-size=${Math.floor(MemorySize / 20)}`],
      silent: true,
    });
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => lambdas.logs.push(String(text)));
    children.add(child);
    return child;
  }

  function call(name, event) {
    const child = idle[name].pop() ?? start(name);
    const invocation = { name: stepOf(name, event), event, kill: () => child.kill("SIGKILL"), ended: false };
    lambdas.invocations.push(invocation);
    return new Promise((succeed, fail) => {
      const onExit = () =>
        fail(
          stateError(
            "Runtime.ExitError",
            JSON.stringify({
              errorType: "Runtime.ExitError",
              errorMessage: "Runtime exited with error: signal: killed",
            }),
          ),
        );
      child.once("exit", onExit).once("message", ({ result, error }) => {
        idle[name].push(child.off("exit", onExit));
        if (error) fail(stateError(error.errorType, JSON.stringify(error)));
        else succeed(result);
      });
      child.send(event);
    }).finally(() => {
      invocation.ended = true;
    });
  }

  const lambdas = {
    invocations: [],
    logs: [],
    /** A test's own handling of an invocation. `next` makes it. */
    interfere: undefined,
    invoke: async (name, event) =>
      lambdas.interfere?.(stepOf(name, event), event, () => call(name, event)) ?? call(name, event),
    close() {
      for (const child of children) child.kill("SIGKILL");
    },
  };
  return lambdas;
}
