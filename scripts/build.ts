// Builds dist/. `--no-types` leaves out the declarations, and `--no-kernels` keeps the WebAssembly that is there.
import { execFileSync } from "node:child_process";
import { chmodSync, globSync, mkdirSync, rmSync } from "node:fs";
import { basename, dirname } from "node:path";
import { build } from "esbuild";

const wanted = (part: string): boolean => !process.argv.includes(`--no-${part}`);

// Bundled CommonJS packages call require() for Node's own modules, which an ES module has to make for them.
const REQUIRE =
  'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);';

async function buildPrograms(): Promise<void> {
  await build({
    entryPoints: { fanseq: "cli/main.ts", index: "index.ts", worker: "shared/analyses/worker.ts" },
    outdir: "dist",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    mainFields: ["module", "main"],
    minifyWhitespace: true,
    minifySyntax: true,
    banner: { js: REQUIRE },
    logLevel: "warning",
  });
  chmodSync("dist/fanseq.js", 0o755);
}

/** Bundles each page.ts, the script of one kind of HTML page, to dist/FOLDER.page.js. */
async function buildPages(): Promise<void> {
  await build({
    entryPoints: globSync("shared/**/page.ts").map((entry) => ({ in: entry, out: `${basename(dirname(entry))}.page` })),
    outdir: "dist",
    bundle: true,
    minify: true,
    format: "iife",
    target: "es2022",
    loader: { ".css": "text" },
    logLevel: "warning",
  });
}

mkdirSync("dist", { recursive: true });
for (const stale of globSync("dist/*.js")) rmSync(stale);
await Promise.all([buildPrograms(), buildPages()]);
if (wanted("kernels")) await (await import("./kernels.ts")).buildKernels();
if (wanted("types")) {
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], {
    stdio: "inherit",
  });
}
