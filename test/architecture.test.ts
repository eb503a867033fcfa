import { globSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { ANALYSES } from "../shared/analyses/index.ts";

/** From the top down. A folder imports only from the rows below its own. */
const ORDER = [
  ["cli/", "functions/", "infra/", "index.ts"],
  ["shared/local/"],
  ["shared/analyses/", "shared/runner/", "shared/aws/"],
  ["shared/cost/"],
  ["shared/report/"],
  ["shared/pipeline/"],
  ["shared/formats/tables/"],
  ["shared/formats/sequences/"],
  ["shared/formats/compression/"],
  ["shared/formats/"],
  ["shared/stats/"],
  ["shared/threads/"],
  ["shared/storage/"],
  ["shared/base/"],
];
const MOST_FILES_IN_A_FOLDER = 15;

const root = resolve(import.meta.dirname, "..");
const FILES = globSync(["index.ts", "{cli,functions,infra,shared}/**/*.ts"], { cwd: root });
const IMPORTS = FILES.flatMap((from) =>
  Array.from(readFileSync(join(root, from), "utf8").matchAll(/(?:from |import\(|^import )"([^"]+)"/gm), ([, name]) => {
    // Kernels name their imports without an extension.
    const to = name.startsWith(".") ? join(dirname(from), name).replace(/(?<!\.\w+)$/, ".ts") : name;
    return { from, to };
  }),
);
const OWN_IMPORTS = IMPORTS.filter(({ to }) => FILES.includes(to));

const folderOf = (path) => ORDER.flat().find((folder) => path.startsWith(folder));
const rowOf = (path) => ORDER.findIndex((row) => row.includes(folderOf(path)));
const analysisOf = (path) => /^shared\/analyses\/([^/]+)\//.exec(path)?.[1];
const isKernel = (path) => path.includes("/kernel/");

/** Some circle among the edges, as its nodes, or none. */
function findCircle(edges) {
  const outgoing = Map.groupBy(edges, ({ from }) => from);
  const cleared = new Set();
  function visit(node, path) {
    if (path.includes(node)) return [...path.slice(path.indexOf(node)), node];
    if (cleared.has(node)) return undefined;
    for (const { to } of outgoing.get(node) ?? []) {
      const circle = visit(to, [...path, node]);
      if (circle) return circle;
    }
    cleared.add(node);
  }
  return [...outgoing.keys()].map((node) => visit(node, [])).find(Boolean) ?? [];
}

test("the check sees every folder and analysis, and would see a circle", () => {
  expect(FILES.filter((file) => !folderOf(file))).toEqual([]);
  expect(new Set(OWN_IMPORTS.flatMap(({ from, to }) => [folderOf(from), folderOf(to)]))).toEqual(new Set(ORDER.flat()));
  expect(new Set(IMPORTS.flatMap(({ from }) => analysisOf(from) ?? []))).toEqual(new Set(Object.keys(ANALYSES)));
  const [{ from, to }] = OWN_IMPORTS;
  expect(
    findCircle([
      { from, to },
      { from: to, to: from },
    ]),
  ).toEqual([from, to, from]);
});

test.each([
  [
    "a folder imports only from those below it",
    ({ from, to }) => FILES.includes(to) && folderOf(from) !== folderOf(to) && rowOf(to) <= rowOf(from),
  ],
  ["the product imports no test, benchmark or script", ({ to }) => /^(test|bench|scripts|examples)\//.test(to)],
  [
    "only the list of analyses, and an analysis itself, import it",
    ({ from, to }) => analysisOf(to) && analysisOf(to) !== analysisOf(from) && from !== "shared/analyses/index.ts",
  ],
  [
    "an analysis reaches storage only through its context, and knows nothing of costs",
    ({ from, to }) => analysisOf(from) && /^(node:fs|@aws-sdk|shared\/cost|shared\/storage\/.*-store)/.test(to),
  ],
  [
    "only infra/ needs the CDK",
    ({ from, to }) => /^(aws-cdk-lib|constructs|cdk-nag)/.test(to) && !from.startsWith("infra/"),
  ],
  ["kernels import only kernels", ({ from, to }) => isKernel(from) !== isKernel(to)],
])("%s", (_, breaks) => {
  expect(IMPORTS.filter(breaks)).toEqual([]);
});

test("no files import each other in a circle, types included", () => {
  expect(findCircle(OWN_IMPORTS)).toEqual([]);
});

test.each(Object.keys(ANALYSES))("the folders of %s import each other in one order", (analysis) => {
  // The files at its top stand outside the order: work.ts offers what the folders have, and they name its types.
  const roomOf = (path) => new RegExp(`^shared/analyses/${analysis}/([^/]+)/`).exec(path)?.[1];
  const edges = OWN_IMPORTS.map(({ from, to }) => ({ from: roomOf(from), to: roomOf(to) }));
  const between = edges.filter(({ from, to }) => from && to && from !== to);
  expect(between.length).toBeGreaterThan(0);
  expect(findCircle(between)).toEqual([]);
});

test("a folder holds about a dozen files at most", () => {
  const crowded = [...Map.groupBy(FILES, dirname)].filter(([, files]) => files.length > MOST_FILES_IN_A_FOLDER);
  expect(crowded.map(([folder]) => folder)).toEqual([]);
});
