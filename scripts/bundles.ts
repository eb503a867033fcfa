// How each kind of entry is bundled: programs, the scripts of threads, the CDK construct, and pages.
import { globSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname } from "node:path";
import { type BuildOptions, build, type Metafile, type Plugin } from "esbuild";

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
export async function buildProgram(
  entryPoints: Record<string, string>,
  outdir = "dist",
  plugins: Plugin[] = [],
): Promise<Metafile> {
  const { metafile } = await build({
    ...BUNDLED,
    entryPoints,
    outdir,
    plugins: [...BUNDLED.plugins, ...plugins],
    splitting: true,
    chunkNames: `${Object.keys(entryPoints)[0].replace(/-.*/, "")}-[name]-[hash]`,
    banner: { js: REQUIRE },
  });
  return metafile;
}

/** Bundles a work.ts to dist/FOLDER.work.cjs. A thread starts sooner on one CommonJS file than on ES modules. */
export async function buildWork(entry: string, outdir = "dist"): Promise<Metafile> {
  const contents = `import { serveCalls } from ${JSON.stringify("./shared/threads/thread.ts")};
    import * as work from ${JSON.stringify(`./${entry}`)};
    serveCalls(work);`;
  const { metafile } = await build({
    ...BUNDLED,
    stdin: { contents, resolveDir: "." },
    outdir: undefined,
    outfile: `${outdir}/${basename(dirname(entry))}.work.cjs`,
    format: "cjs",
    define: { "import.meta.url": "__url" },
    banner: { js: '"use strict";const __url=require("node:url").pathToFileURL(__filename).href;' },
  });
  return metafile;
}

/** The construct must use the CDK of the app that holds it. */
export async function buildInfrastructure(): Promise<void> {
  await build({ ...FOR_NODE, entryPoints: { cdk: "infra/fanseq.ts", app: "infra/app.ts" }, packages: "external" });
}

/** Bundles each page.ts, the script of one kind of HTML page, to dist/NAME.page.js. A report takes the name of its analysis. */
export async function buildPages(): Promise<Metafile> {
  const { metafile } = await build({
    metafile: true,
    entryPoints: globSync("shared/**/page.ts").map((entry) => ({
      in: entry,
      out: `${basename(dirname(entry).replace(/[/\\]report$/, ""))}.page`,
    })),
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

export function lambdaEntries(): Record<string, string> {
  return Object.fromEntries(globSync("functions/*.ts").map((entry) => [`lambda-${basename(entry, ".ts")}`, entry]));
}
