import { createHash } from "node:crypto";
import { existsSync, globSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { pairVectors } from "./pair-vectors.ts";

const FLAGS = [
  "-O3",
  "--noAssert",
  "--runtime",
  "stub",
  "--use",
  "abort=",
  "--enable",
  "simd,relaxed-simd",
  "--uncheckedBehavior",
  "always",
];
const CACHE = "node_modules/.cache/fanseq-kernels";

// AssemblyScript wants `@inline` before a function and `@unmanaged` before a plain struct, which are not TypeScript.
// Kernels write them as comments, which become the decorators on their way to the compiler.
function withDecorators(source: string): string {
  return source.replace(/^(\s*)\/\/ (@inline|@unmanaged)$/gm, "$1$2");
}

/** Writes out each turn of a loop that is marked `// @unrolled`, so that its counter is a constant. */
function unrolled(source: string): string {
  return source.replace(
    /^( +)\/\/ @unrolled\n\1for \(let turn = 0; turn < (\d); turn\+\+\) \{\n(.*?)^\1\}$/gms,
    (_, indent, turns, body) =>
      Array.from({ length: Number(turns) }, (_, turn) => `${indent}{ const turn = ${turn};\n${body}${indent}}`).join(
        "\n",
      ),
  );
}

/** The text of a file and of all that it imports. */
function sourcesOf(file: string, found = new Map<string, string>()): Map<string, string> {
  if (found.has(file)) return found;
  const text = readFileSync(file, "utf8");
  found.set(file, text);
  for (const [, name] of text.matchAll(/from "(\.[^"]+)"/g)) sourcesOf(resolve(dirname(file), `${name}.ts`), found);
  return found;
}

/** Compiling takes seconds, so what the same sources and flags once gave is used again. */
async function compile(entry: string, rewrite: (source: string) => string): Promise<Buffer> {
  const flags = process.env.FANSEQ_PROFILE ? [...FLAGS, "--debug"] : FLAGS;
  const sources = new Map(
    Array.from(sourcesOf(resolve(entry)), ([file, text]) => [file, withDecorators(rewrite(unrolled(text)))]),
  );
  const digest = createHash("sha256").update([...sources.values(), ...flags].join("\0"));
  const cached = `${CACHE}/${digest.digest("hex")}.wasm`;
  if (!existsSync(cached)) {
    const { default: asc } = await import("assemblyscript/asc");
    const readFile = (file: string, base: string): string | null => sources.get(resolve(base, file)) ?? null;
    mkdirSync(CACHE, { recursive: true });
    const { error, stderr } = await asc.main([entry, "-o", cached, ...flags], { readFile });
    if (error) throw new Error(`${entry} did not compile:\n${stderr.toString()}`);
  }
  return readFileSync(cached);
}

/** Compiles each NAME/kernel/index.ts to dist/NAME.wasm and, if it has paired functions, to dist/NAME.wide.wasm. */
export async function buildKernels(): Promise<void> {
  for (const entry of globSync("shared/**/kernel/index.ts")) {
    const name = basename(dirname(dirname(entry)));
    writeFileSync(`dist/${name}.wasm`, await compile(entry, (source) => source));
    if ([...sourcesOf(resolve(entry)).values()].some((source) => /^\/\/ @paired$/m.test(source)))
      writeFileSync(`dist/${name}.wide.wasm`, await compile(entry, pairVectors));
  }
}
