#!/usr/bin/env node
import { startThreadsEarly } from "../shared/local/early-threads.ts";

startThreadsEarly(process.argv.slice(2));
await import("./program.ts");
