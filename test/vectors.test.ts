// The wide builds of the kernels. Their property tests run at both widths, as vitest.config.ts says.
import { expect, test } from "vitest";
import { pairVectors } from "../scripts/pair-vectors.ts";
import { canFuseVectors, fuseAndCheck, readKernel } from "../shared/threads/wide-kernels.ts";
import { fanseq, scratch } from "./support/command.ts";

const folder = scratch();
const WIDE = ["align", "correlate", "screen"];

test("a paired function has each statement on vectors twice, and other code stays as it is", () => {
  const body = (lines) => `// @paired\nfunction add(at: usize): void {\n${lines.join("\n")}\n}\nv128.store(0, sum);\n`;
  const source = [
    "const one = splat(1);",
    "let sum = one;",
    "sum = v128.add<i8>(sum, v128.load(at + 64, OFFSET));",
    "v128.store(at, max(sum, one));",
    "v128.store(FIXED, sum);",
    "at += 1;",
  ];
  expect(pairVectors(body(source)).replaceAll(" ", "")).toBe(
    body([
      source[0],
      `${source[1]}let sum_upper = one;`,
      `${source[2]}sum_upper = v128.add<i8>(sum_upper, v128.load(at + 64, OFFSET + 16));`,
      `v128.store(at, max(sum_upper, one), 0 + 16);${source[3]}`,
      `${source[4]}v128.store(FIXED, sum_upper, 0 + 16);`,
      source[5],
    ]).replaceAll(" ", ""),
  );
});

test.for(WIDE)("%s's wide build passes the check, and fails it with one instruction changed", (name, context) => {
  context.skip(!canFuseVectors(), "needs Linux on x86 with AVX2, and a version of Node that fuses vectors");
  const [wide, narrow] = [`${name}.wide.wasm`, `${name}.wasm`].map(readKernel);
  expect(fuseAndCheck(wide, narrow)).toBeInstanceOf(WebAssembly.Module);
  // The opcodes of i16x8.sub_sat_s and i16x8.add_sat_s, or of i32x4.add and i32x4.sub.
  const [from, to] = name === "align" ? ["fd9201", "fd8f01"] : ["fdae01", "fdb101"];
  const changed = wide
    .toString("latin1")
    .replaceAll(...[from, to].map((hex) => Buffer.from(hex, "hex").toString("latin1")));
  expect(WebAssembly.validate(Buffer.from(changed, "latin1"))).toBe(true);
  expect(fuseAndCheck(Buffer.from(changed, "latin1"), narrow)).toBeUndefined();
});

test.each(WIDE)("%s gives the same bytes at both widths, and run.json says which ran", async (name) => {
  const run = async (FANSEQ_VECTORS) => {
    const env = { ...process.env, FANSEQ_VECTORS };
    await fanseq(["demo", name, "--quiet", "-o", FANSEQ_VECTORS], { cwd: folder.path(), env });
    const { vectors, results } = JSON.parse(folder.read(`${FANSEQ_VECTORS}.run.json`));
    return { vectors, tables: results.slice(0, -2).map((suffix) => folder.read(FANSEQ_VECTORS + suffix)) };
  };
  const narrow = await run("128");
  expect([narrow.vectors, narrow.tables.length > 0]).toEqual([128, true]);
  expect(await run("auto")).toEqual({ vectors: canFuseVectors() ? 256 : 128, tables: narrow.tables });
});
