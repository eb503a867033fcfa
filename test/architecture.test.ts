import { globSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { ANALYSES } from "../shared/analyses/index.ts";

const root = resolve(import.meta.dirname, "..");
const IMPORTS = globSync("{cli,functions,infra,shared}/**/*.ts", { cwd: root }).flatMap((from) =>
  Array.from(readFileSync(join(root, from), "utf8").matchAll(/(?:from |import\()"([^"]+)"/g), ([, name]) => ({
    from,
    to: name.startsWith(".") ? join(dirname(from), name) : name,
  })),
);
const analysisOf = (path) => /^shared\/analyses\/([^/]+)\//.exec(path)?.[1];
const layerOf = (path) => /^(cli|functions|infra|shared|test|bench|scripts)\//.exec(path)?.[1];

test("the check sees the imports of every layer and analysis", () => {
  expect(new Set(IMPORTS.map(({ from }) => layerOf(from))).size).toBe(4);
  expect(new Set(IMPORTS.flatMap(({ from }) => analysisOf(from) ?? []))).toEqual(new Set(Object.keys(ANALYSES)));
});

test.each([
  [
    "each layer imports only itself and shared/",
    ({ from, to }) => ![undefined, "shared", layerOf(from)].includes(layerOf(to)),
  ],
  [
    "only the list of analyses, and an analysis itself, import it",
    ({ from, to }) => analysisOf(to) && analysisOf(to) !== analysisOf(from) && from !== "shared/analyses/index.ts",
  ],
  [
    "the rest of shared/ does not import the analyses",
    ({ from, to }) => /^shared\/(?!analyses)/.test(from) && to.startsWith("shared/analyses"),
  ],
  [
    "an analysis reaches storage only through the two interfaces",
    ({ from, to }) => analysisOf(from) && /^(node:fs|@aws-sdk|shared\/aws|shared\/storage\/.*-store)/.test(to),
  ],
  [
    "only infra/ needs the CDK",
    ({ from, to }) => /^(aws-cdk-lib|constructs|cdk-nag)/.test(to) && layerOf(from) !== "infra",
  ],
  [
    "kernels import only kernels",
    ({ from, to }) => from.startsWith("shared/kernels/") !== to.startsWith("shared/kernels/"),
  ],
])("%s", (_, breaks) => {
  expect(IMPORTS.filter(breaks)).toEqual([]);
});
