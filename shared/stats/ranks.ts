// The order of many doubles, and false discovery rates, from the kernel in ./kernel.
import { type Address, ArrayKernel } from "../threads/array-kernel.ts";
import { indexes } from "./order.ts";

interface Exports {
  freeAll(): void;
  orderBy(values: Address, among: Address): Address;
  benjaminiHochberg(pValues: Address, tested: number): Address;
}

let shared: ArrayKernel<Exports> | undefined;

/** One instance serves every call, since fresh memory costs more than sorting in it. */
function emptyKernel(): ArrayKernel<Exports> {
  shared ??= new ArrayKernel<Exports>("stats");
  shared.exports.freeAll();
  return shared;
}

/** The indexes `among`, from the least value to the greatest, with ties in the order given. */
export function orderBy(values: Float64Array, among: Uint32Array = indexes(values.length)): Uint32Array {
  const kernel = emptyKernel();
  return kernel.words(kernel.exports.orderBy(kernel.putDoubles(values), kernel.putWords(among)));
}

/**
 * Benjamini-Hochberg q-values, in the order of the p-values. `tested` may exceed their number
 * if those given are the smallest of all that were tested; the result is then an upper bound.
 */
export function benjaminiHochberg(pValues: Float64Array, tested = pValues.length): Float64Array {
  const kernel = emptyKernel();
  return kernel.doubles(kernel.exports.benjaminiHochberg(kernel.putDoubles(pValues), tested));
}
