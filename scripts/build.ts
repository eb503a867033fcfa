// Builds dist/. `--no-types` leaves out the declarations.
import { execFileSync } from "node:child_process";
import { chmodSync, globSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { ANALYSES } from "../shared/analyses/index.ts";
import {
  buildAnalysisCommand,
  buildCommand,
  buildInfrastructure,
  buildPages,
  buildProgram,
  buildScriptSupport,
  buildWork,
  lambdaEntries,
} from "./bundles.ts";
import { buildKernels } from "./kernels.ts";
import { writeNotices } from "./notices.ts";

mkdirSync("dist", { recursive: true });
for (const stale of globSync("dist/*.{js,cjs,wasm,bytecode}")) rmSync(stale);
const programs = [{ index: "index.ts" }, lambdaEntries()];
await buildInfrastructure();
const works = globSync("shared/**/work.ts");
writeNotices(
  await Promise.all([
    ...programs.map((entries) => buildProgram(entries)),
    ...works.map((entry) => buildWork(entry)),
    buildCommand(),
    ...Object.keys(ANALYSES).map(buildAnalysisCommand),
    ...buildScriptSupport(),
    buildPages(),
  ]),
);
chmodSync("dist/fanseq.js", 0o755);
// The folder is deployed as it is, and Lambda must know that its files are ES modules.
writeFileSync("dist/package.json", '{ "type": "module" }\n');
await buildKernels();
if (!process.argv.includes("--no-types")) {
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], {
    stdio: "inherit",
  });
}
