/**
 * The address of a built file: a kernel, a page script or a thread's script.
 * They lie beside the bundles. Tests and benchmarks also load this module from its source.
 */
export function assetUrl(name: string): URL {
  return new URL(import.meta.url.endsWith(".ts") ? `../../dist/${name}` : name, import.meta.url);
}
