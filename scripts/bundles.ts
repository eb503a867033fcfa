// How each kind of entry is bundled: programs, the scripts of the command and of threads, the CDK construct, and pages.
import { globSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, relative, sep } from "node:path";
import { type BuildOptions, build, type Metafile, type Plugin } from "esbuild";
import { storeBytecode } from "../shared/base/scripts.ts";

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

/** Entries that are built together share chunks. */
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

/** Few runs need these packages, so scripts leave them to files of their own. */
const LARGE_PACKAGES: Record<string, string[]> = {
  "fanseq-aws.cjs": [
    "@aws-sdk/client-dynamodb",
    "@aws-sdk/client-s3",
    "@aws-sdk/client-sfn",
    "@aws-sdk/client-ssm",
    "@aws-sdk/credential-provider-node",
    "@smithy/node-http-handler",
  ],
  "xlsx.cjs": ["read-excel-file/node"],
};

const leaveLargePackages: Plugin = {
  name: "leave-large-packages",
  setup(bundler) {
    for (const [file, names] of Object.entries(LARGE_PACKAGES)) {
      bundler.onResolve({ filter: new RegExp(`^(${names.join("|")})$`) }, ({ path }) => ({ path, namespace: file }));
      bundler.onResolve({ filter: /./, namespace: file }, ({ path }) => ({ path, external: true }));
      bundler.onLoad({ filter: /./, namespace: file }, ({ path }) => ({
        contents: `module.exports = require("./${file}")["${path}"]();`,
      }));
    }
  },
};

async function buildCommonJs(contents: string, outfile: string, plugins: Plugin[] = []): Promise<Metafile> {
  const { metafile } = await build({
    ...BUNDLED,
    stdin: { contents, resolveDir: "." },
    outdir: undefined,
    outfile,
    plugins,
    format: "cjs",
    supported: { "dynamic-import": false },
    define: { "import.meta.url": "__url" },
    banner: { js: '"use strict";const __url=require("node:url").pathToFileURL(__filename).href;' },
  });
  return metafile;
}

/** A script for `runScript`, with the bytecode of all its functions. */
async function buildScript(contents: string, outfile: string, plugins: Plugin[] = []): Promise<Metafile> {
  const metafile = await buildCommonJs(contents, outfile, [leaveLargePackages, ...plugins]);
  // The bundler leaves patterns as they are, and one character beyond ASCII makes V8 hold all the script in two bytes.
  const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync(outfile, readFileSync(outfile, "utf8").replace(/[\x80-\uffff]/g, escaped));
  storeBytecode(outfile);
  return metafile;
}

const COMMAND = 'export * from "./cli/start.ts";';

export function buildCommand(outdir = "dist", plugins: Plugin[] = []): Promise<Metafile> {
  return buildScript(COMMAND, `${outdir}/fanseq-command.cjs`, plugins);
}

/** The command for running one analysis on this machine, without the other analyses, the forecasts and the other commands. */
export function buildAnalysisCommand(name: string): Promise<Metafile> {
  const unused = new RegExp(`/analyses/(?!${name}/)\\w+/|/forecast/|/cli/(?!launch)`);
  const leaveOut: Plugin = {
    name: "leave-out",
    setup(bundler) {
      bundler.onResolve({ filter: /^\./ }, ({ path, kind, resolveDir }) => {
        const file = `/${relative(".", join(resolveDir, path)).replaceAll(sep, "/")}`;
        return kind === "dynamic-import" && unused.test(file) ? { path, external: true } : undefined;
      });
    },
  };
  return buildScript(COMMAND, `dist/fanseq-command-${name}.cjs`, [leaveOut]);
}

/** Bundles a work.ts to dist/FOLDER.work.cjs. */
export function buildWork(entry: string, outdir = "dist"): Promise<Metafile> {
  const contents = `import { serveCalls } from ${JSON.stringify("./shared/threads/thread.ts")};
    import * as work from ${JSON.stringify(`./${entry}`)};
    serveCalls(work);`;
  return buildScript(contents, `${outdir}/${basename(dirname(entry))}.work.cjs`);
}

/** What runs the scripts, and the packages that they leave out. */
export function buildScriptSupport(): Promise<Metafile>[] {
  return [
    buildProgram({ fanseq: "cli/main.ts" }),
    buildCommonJs('import "./shared/threads/thread-main.ts";', "dist/thread.cjs"),
    ...Object.entries(LARGE_PACKAGES).map(([file, names]) =>
      buildCommonJs(names.map((name) => `exports["${name}"] = () => require("${name}");`).join(""), `dist/${file}`),
    ),
  ];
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
