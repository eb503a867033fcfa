/**
 * The address of a built file: a kernel, a page script or the worker.
 * This module and the bundles that hold it both lie one folder below the package root.
 */
export function assetUrl(name: string): URL {
  return new URL(`../dist/${name}`, import.meta.url);
}
