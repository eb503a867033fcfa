// Where a pool's thread begins.
import { workerData } from "node:worker_threads";
import { runScript } from "../base/scripts.ts";

runScript(`${workerData}.work.cjs`);
