// How values travel between the coordinating thread and the pool's threads.

export interface Call {
  name: string;
  args: unknown[];
  /** The arguments that the thread keeps. One that it holds already is left out of `args`. */
  residents: { position: number; id: number; isNew: boolean }[];
  forget: number[];
}

/** Sent before any call, if the kernel has a wide build that is to be used. */
export interface WideBuild {
  name: string;
  module: WebAssembly.Module;
}

export type Reply = { seconds: number } & (
  | { value: unknown }
  | { fault: { name: string; message: string; stack?: string } }
);

const residentIds = new WeakMap<object, number>();
const movable = new WeakMap<object, ArrayBuffer[]>();
let lastResidentId = 0;

/**
 * Marks an argument that never changes, such as a library. Each thread is sent it once, and its functions
 * then see the very same object in every call, so `perResident` can keep an index that is built from it.
 */
export function resident<T extends object>(value: T): T {
  if (!residentIds.has(value)) residentIds.set(value, ++lastResidentId);
  return value;
}

export function residentId(value: unknown): number | undefined {
  return residentIds.get(value as object);
}

/** Remembers what `build` makes of an object for as long as the object lives. */
export function perResident<Key extends object, Built>(build: (key: Key) => Built): (key: Key) => Built {
  const cache = new WeakMap<Key, Built>();
  return (key) => {
    if (!cache.has(key)) cache.set(key, build(key));
    return cache.get(key) as Built;
  };
}

/** Marks an argument or a result whose arrays move to the other thread uncopied. The sender loses them. */
export function moved<T extends object>(value: T, ...arrays: ArrayBufferView[]): T {
  movable.set(
    value,
    arrays.map((array) => array.buffer as ArrayBuffer),
  );
  return value;
}

export function buffersToMove(values: unknown[]): ArrayBuffer[] {
  return values.flatMap((value) => movable.get(value as object) ?? []);
}
