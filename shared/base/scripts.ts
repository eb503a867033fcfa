// Compiling takes much of a short run. So the command and the threads' work are one script each, with its bytecode
// beside it for each version of Node that has built or run it. Without that, a script is compiled as usual.
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { assetUrl } from "./assets.ts";

export function bytecodePath(script: string): string {
  return `${script}.${process.version}-${process.platform}-${process.arch}.bytecode`;
}

export function compileScript(path: string, cachedData?: Buffer, filename = path): Script {
  return new Script(`(module, require, __filename) => {${readFileSync(path, "utf8")}\n}`, { filename, cachedData });
}

/** Compiles all of a script's functions. The file appears whole, since another run may be reading it. */
export function storeBytecode(path: string): void {
  setFlagsFromString("--no-lazy");
  // Under its own name, V8 would find the script compiled already, and only in part.
  const script = compileScript(path, undefined, `${path} `);
  // V8 takes only bytecode that was stored under the flags that it runs with.
  setFlagsFromString("--lazy");
  const draft = `${path}.${process.pid}.bytecode`;
  writeFileSync(draft, script.createCachedData());
  renameSync(draft, bytecodePath(path));
}

/** Runs a built CommonJS file, and gives its exports. */
export function runScript<Exports>(name: string): Exports {
  const path = fileURLToPath(assetUrl(name));
  const bytecode = existsSync(bytecodePath(path)) ? readFileSync(bytecodePath(path)) : undefined;
  const module = { exports: {} as Exports };
  compileScript(path, bytecode).runInThisContext()(module, createRequire(path), path);
  return module.exports;
}
