// V8 can fuse pairs of 128-bit operations into AVX2. That is experimental, so a kernel's wide build is used only where
// the tests have run it, and only once it has given the same result as the narrow one.
import { closeSync, existsSync, openSync, readFileSync, readSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { assetUrl } from "../base/assets.ts";

/** Of Node 24 and 26. Earlier versions fuse nothing, and unfused pairs are slower than single vectors. */
const TESTED_V8 = ["13.6", "14.6"];

/** The first processor's entry is enough, and a machine with many takes long to describe them all. */
const CPU_INFO_BYTES = 8192;

function hasAvx2(): boolean {
  if (process.arch !== "x64" || !existsSync("/proc/cpuinfo")) return false;
  const [file, info] = [openSync("/proc/cpuinfo", "r"), Buffer.alloc(CPU_INFO_BYTES)];
  readSync(file, info);
  closeSync(file);
  return info.includes(" avx2 ");
}

export function canFuseVectors(): boolean {
  const isTested = TESTED_V8.some((version) => process.versions.v8.startsWith(`${version}.`));
  return process.env.FANSEQ_VECTORS !== "128" && isTested && hasAvx2();
}

export function readKernel(file: string): Buffer<ArrayBuffer> {
  return readFileSync(assetUrl(file));
}

/** V8 reserves gigabytes of addresses for each instance, which costs nothing unless a scheduler limits them. */
export function instantiate(module: WebAssembly.Module): WebAssembly.Instance {
  try {
    return new WebAssembly.Instance(module);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new Error(
      "There is no room for a kernel's memory. If virtual memory is limited, as by ulimit -v or a cluster's h_vmem, run with NODE_OPTIONS=--disable-wasm-trap-handler.",
    );
  }
}

function digestOf(module: WebAssembly.Module): number {
  return (instantiate(module).exports.checkVectors as () => number)();
}

/** With these, V8 optimises and fuses a function as soon as it has run, and before anything else runs. */
const FUSING = ["--experimental-wasm-revectorize", "--wasm-sync-tier-up", "--wasm-tiering-budget=100"];
const DEFAULTS = ["--no-experimental-wasm-revectorize", "--no-wasm-sync-tier-up", "--wasm-tiering-budget=13000000"];

/**
 * The wide build, fused, if it gives the narrow one's digest. The module keeps that code on every thread. So the loops
 * that were checked are the very ones that do the work, and with the flags off again nothing else is fused.
 */
export function fuseAndCheck(wide: BufferSource, narrow: BufferSource): WebAssembly.Module | undefined {
  const expected = digestOf(new WebAssembly.Module(narrow));
  for (const flag of FUSING) setFlagsFromString(flag);
  try {
    const module = new WebAssembly.Module(wide);
    // The first pass is the one that gets it optimised.
    return digestOf(module) === expected && digestOf(module) === expected ? module : undefined;
  } catch {
    return undefined;
  } finally {
    for (const flag of DEFAULTS) setFlagsFromString(flag);
  }
}

const checked = new Map<string, WebAssembly.Module | undefined>();

/** A kernel's wide build, if it has one and this machine can be trusted with it. */
export function wideKernel(name: string): WebAssembly.Module | undefined {
  if (!checked.has(name)) {
    const file = `${name}.wide.wasm`;
    const isOffered = existsSync(assetUrl(file)) && canFuseVectors();
    checked.set(name, isOffered ? fuseAndCheck(readKernel(file), readKernel(`${name}.wasm`)) : undefined);
  }
  return checked.get(name);
}
