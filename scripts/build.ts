// Builds dist/. `--no-types` leaves out the declarations, and `--no-kernels` keeps the WebAssembly that is there.
import { execFileSync } from "node:child_process";
import { chmodSync, globSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname } from "node:path";
import { type BuildOptions, build, type Metafile, type Plugin } from "esbuild";
import { writeNotices } from "./notices.ts";

const wanted = (part: string): boolean => !process.argv.includes(`--no-${part}`);

// Bundled CommonJS packages call require() for Node's own modules, which an ES module has to make for them.
const REQUIRE =
  'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);';

const FOR_NODE = {
  outdir: "dist",
  bundle: true,
  format: "esm",
  platform: "node",
  target: "node20",
  logLevel: "warning",
} satisfies BuildOptions;

const requireHere = createRequire(import.meta.url);

/**
 * Importing one of Node's modules evaluates every export, which loads a dozen more modules. So an import becomes a
 * require, and each export a read that the bundler drops if nothing uses it.
 */
const requireBuiltins: Plugin = {
  name: "require-builtins",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:/ }, ({ path, kind }) =>
      kind === "import-statement" ? { path, namespace: "builtin" } : { path, external: true },
    );
    bundler.onLoad({ filter: /./, namespace: "builtin" }, ({ path }) => {
      const reads = Object.keys(requireHere(path)).map(
        (name) => `export const ${name} = /* @__PURE__ */ (() => all.${name})();`,
      );
      return { contents: `const all = require("${path}"); export default all; ${reads.join("")}` };
    });
  },
};

const BUNDLED = {
  ...FOR_NODE,
  metafile: true as const,
  mainFields: ["module", "main"],
  minifyWhitespace: true,
  minifySyntax: true,
  plugins: [requireBuiltins],
} satisfies BuildOptions;

/** Entries that are built together share chunks. Each that starts often is built alone, so that it has few to load. */
async function buildProgram(entryPoints: Record<string, string>): Promise<Metafile> {
  const { metafile } = await build({
    ...BUNDLED,
    entryPoints,
    splitting: true,
    chunkNames: `${Object.keys(entryPoints)[0].replace(/-.*/, "")}-[name]-[hash]`,
    banner: { js: REQUIRE },
  });
  return metafile;
}

/** Bundles a work.ts to dist/FOLDER.work.cjs. A thread starts sooner on one CommonJS file than on ES modules. */
async function buildWork(entry: string): Promise<Metafile> {
  const contents = `import { serveCalls } from "./shared/pipeline/thread.ts";
    import * as work from ${JSON.stringify(`./${entry}`)};
    serveCalls(work);`;
  const { metafile } = await build({
    ...BUNDLED,
    stdin: { contents, resolveDir: "." },
    outdir: undefined,
    outfile: `dist/${basename(dirname(entry))}.work.cjs`,
    format: "cjs",
    define: { "import.meta.url": "__url" },
    banner: { js: '"use strict";const __url=require("node:url").pathToFileURL(__filename).href;' },
  });
  return metafile;
}

/** The construct must use the CDK of the app that holds it. */
async function buildInfrastructure(): Promise<void> {
  await build({ ...FOR_NODE, entryPoints: { cdk: "infra/fanseq.ts", app: "infra/app.ts" }, packages: "external" });
}

/** Bundles each page.ts, the script of one kind of HTML page, to dist/FOLDER.page.js. */
async function buildPages(): Promise<Metafile> {
  const { metafile } = await build({
    metafile: true,
    entryPoints: globSync("shared/**/page.ts").map((entry) => ({ in: entry, out: `${basename(dirname(entry))}.page` })),
    outdir: "dist",
    bundle: true,
    minify: true,
    format: "iife",
    target: "es2022",
    loader: { ".css": "text" },
    logLevel: "warning",
  });
  return metafile;
}

mkdirSync("dist", { recursive: true });
for (const stale of globSync("dist/*.{js,cjs}")) rmSync(stale);
const handlers = Object.fromEntries(
  globSync("functions/*.ts").map((entry) => [`lambda-${basename(entry, ".ts")}`, entry]),
);
const programs = [{ fanseq: "cli/main.ts" }, { index: "index.ts" }, handlers];
await buildInfrastructure();
const works = globSync("shared/**/work.ts");
writeNotices(await Promise.all([...programs.map(buildProgram), ...works.map(buildWork), buildPages()]));
chmodSync("dist/fanseq.js", 0o755);
// The folder is deployed as it is, and Lambda must know that its files are ES modules.
writeFileSync("dist/package.json", '{ "type": "module" }\n');
if (wanted("kernels")) await (await import("./kernels.ts")).buildKernels();
if (wanted("types")) {
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], {
    stdio: "inherit",
  });
}
