// What ../array-kernel.ts needs of a kernel that is written with typed arrays.

export function newDoubles(length: i32): Float64Array {
  return new Float64Array(length);
}

export function newWords(length: i32): Uint32Array {
  return new Uint32Array(length);
}

export function newList(length: i32): usize[] {
  return new Array<usize>(length);
}
