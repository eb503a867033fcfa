import { globSync, readFileSync, writeFileSync } from "node:fs";
import type { Metafile } from "esbuild";

/** Writes the licence of every package that is bundled into dist/, as those licences ask. */
export function writeNotices(builds: Metafile[]): void {
  const inputs = builds.flatMap((build) => Object.keys(build.inputs));
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const packagesByText = new Map<string, string[]>();
  for (const folder of [...folders].sort()) {
    const { name, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
    const files = globSync(`${folder}/{LICEN[CS]E,licen[cs]e,NOTICE}*`);
    const text = files.map((file) => readFileSync(file, "utf8").trim()).join("\n\n") || `Licence: ${license}`;
    packagesByText.set(text, [...(packagesByText.get(text) ?? []), name]);
  }
  const sections = Array.from(packagesByText, ([text, names]) => `${names.join(", ")}\n\n${text}\n`);
  writeFileSync("dist/THIRD-PARTY.txt", sections.join(`\n${"-".repeat(80)}\n\n`));
}
