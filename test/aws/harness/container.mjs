// One Lambda instance: loads a bundled handler, and answers one event at a time.
import { pathToFileURL } from "node:url";

const [file, name] = process.argv[2].split(".");
const handler = import(pathToFileURL(`${file}.js`).href).then((module) => module[name]);

// Between calls an instance is frozen, and its monotonic clock may be too.
const runningNow = performance.now.bind(performance);
let [frozenMilliseconds, frozenAt] = [0, undefined];
performance.now = () => runningNow() - frozenMilliseconds;

process.on("disconnect", () => process.exit());
process.on("message", async (event) => {
  if (frozenAt) frozenMilliseconds += runningNow() - frozenAt;
  const context = { functionName: file, awsRequestId: String(Math.random()), getRemainingTimeInMillis: () => 900_000 };
  try {
    process.send({ result: (await (await handler)(event, context)) ?? null });
  } catch (error) {
    process.send({ error: { errorType: error.name, errorMessage: error.message } });
  }
  frozenAt = runningNow();
});
