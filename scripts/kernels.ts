import { existsSync, globSync, readFileSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import asc from "assemblyscript/asc";

const FLAGS = ["-O3", "--noAssert", "--runtime", "stub", "--enable", "simd", "--uncheckedBehavior", "always"];

// AssemblyScript wants `@inline` before a function, which is not TypeScript and which the linter cannot parse.
// Kernels write it as a comment, and it becomes the decorator on its way to the compiler.
function readSource(file: string, base: string): string | null {
  const path = resolve(base, file);
  return existsSync(path) ? readFileSync(path, "utf8").replace(/^(\s*)\/\/ @inline$/gm, "$1@inline") : null;
}

/** Compiles each shared/kernels/NAME/index.ts to dist/NAME.wasm. */
export async function buildKernels(): Promise<void> {
  for (const entry of globSync("shared/kernels/*/index.ts")) {
    const output = `dist/${basename(dirname(entry))}.wasm`;
    const names = process.env.FANSEQ_PROFILE ? ["--debug"] : [];
    const { error, stderr } = await asc.main([entry, "-o", output, ...FLAGS, ...names], { readFile: readSource });
    if (error) throw new Error(`${entry} did not compile:\n${stderr.toString()}`);
  }
}
