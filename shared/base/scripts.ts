// Compiling takes much of a short run. So the command and the threads' work are one script each, and the build stores
// its bytecode. Under another version of Node there is none, and the script is compiled as usual.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";
import { assetUrl } from "./assets.ts";

export function bytecodePath(script: string): string {
  return `${script}.${process.version}-${process.platform}-${process.arch}.bytecode`;
}

export function compileScript(filename: string, cachedData?: Buffer): Script {
  return new Script(`(module, require, __filename) => {${readFileSync(filename, "utf8")}\n}`, { filename, cachedData });
}

/** Runs a built CommonJS file, and gives its exports. */
export function runScript<Exports>(name: string): Exports {
  const path = fileURLToPath(assetUrl(name));
  const bytecode = existsSync(bytecodePath(path)) ? readFileSync(bytecodePath(path)) : undefined;
  const module = { exports: {} as Exports };
  compileScript(path, bytecode).runInThisContext()(module, createRequire(path), path);
  return module.exports;
}
