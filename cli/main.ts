#!/usr/bin/env node
import { runScript } from "../shared/base/scripts.ts";

await runScript<typeof import("./start.ts")>("fanseq-command.cjs").start();
