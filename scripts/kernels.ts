import { createHash } from "node:crypto";
import { existsSync, globSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";

const FLAGS = ["-O3", "--noAssert", "--runtime", "stub", "--enable", "simd", "--uncheckedBehavior", "always"];
const CACHE = "node_modules/.cache/fanseq-kernels";

// AssemblyScript wants `@inline` before a function, which is not TypeScript and which the linter cannot parse.
// Kernels write it as a comment, and it becomes the decorator on its way to the compiler.
function readSource(file: string, base: string): string | null {
  const path = resolve(base, file);
  return existsSync(path) ? readFileSync(path, "utf8").replace(/^(\s*)\/\/ @inline$/gm, "$1@inline") : null;
}

/** The text of a file and of all that it imports. */
function sourcesOf(file: string, found = new Map<string, string>()): Map<string, string> {
  if (found.has(file)) return found;
  const text = readFileSync(file, "utf8");
  found.set(file, text);
  for (const [, name] of text.matchAll(/from "(\.[^"]+)"/g)) sourcesOf(resolve(dirname(file), `${name}.ts`), found);
  return found;
}

/** Compiling takes seconds, so what the same sources, flags and script once gave is used again. */
async function compile(entry: string, flags: string[]): Promise<Buffer> {
  const inputs = [...sourcesOf(resolve(entry)).values(), ...flags, readFileSync(import.meta.filename, "utf8")];
  const cached = `${CACHE}/${createHash("sha256").update(inputs.join("\0")).digest("hex")}.wasm`;
  if (!existsSync(cached)) {
    const { default: asc } = await import("assemblyscript/asc");
    mkdirSync(CACHE, { recursive: true });
    const { error, stderr } = await asc.main([entry, "-o", cached, ...flags], { readFile: readSource });
    if (error) throw new Error(`${entry} did not compile:\n${stderr.toString()}`);
  }
  return readFileSync(cached);
}

/** Compiles each NAME/kernel/index.ts to dist/NAME.wasm. */
export async function buildKernels(): Promise<void> {
  const flags = process.env.FANSEQ_PROFILE ? [...FLAGS, "--debug"] : FLAGS;
  for (const entry of globSync("shared/**/kernel/index.ts"))
    writeFileSync(`dist/${basename(dirname(dirname(entry)))}.wasm`, await compile(entry, flags));
}
