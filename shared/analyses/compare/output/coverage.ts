// Which positions of an axis lie in some match.
import { recordAt } from "../input/axis.ts";

/** Stretches from `starts[i]` up to `ends[i]`. */
export interface Stretches {
  starts: Float64Array;
  ends: Float64Array;
}

/** The same positions as stretches that are in order and do not touch. It sorts the arrays that it is given. */
export function unite({ starts, ends }: Stretches): Stretches {
  // A gap follows the i-th end exactly if the next start lies beyond it, so the two can be sorted apart.
  starts.sort();
  ends.sort();
  let count = 0;
  for (let i = 0, first = 0; i < starts.length; i++) {
    if (i + 1 < starts.length && starts[i + 1] <= ends[i]) continue;
    starts[count] = starts[first];
    ends[count++] = ends[i];
    first = i + 1;
  }
  return { starts: starts.slice(0, count), ends: ends.slice(0, count) };
}

export function concatenate(arrays: Float64Array[]): Float64Array {
  const whole = new Float64Array(arrays.reduce((sum, array) => sum + array.length, 0));
  let at = 0;
  for (const array of arrays) {
    whole.set(array, at);
    at += array.length;
  }
  return whole;
}

export class Coverage {
  #groups: Stretches[] = [];
  #added = 0;

  add(stretches: Stretches): void {
    this.#groups.push(stretches);
    this.#added += stretches.starts.length;
    if (this.#added > 2 * this.#groups[0].starts.length + 1_000_000) this.#compact();
  }

  /** The number of covered letters in each record. No stretch crosses a wall. */
  byRecord(recordStarts: Float64Array): Float64Array {
    const { starts, ends } = this.#groups.length === 1 ? this.#groups[0] : this.#compact();
    const covered = new Float64Array(recordStarts.length - 1);
    for (let i = 0; i < starts.length; i++) covered[recordAt(recordStarts, starts[i])] += ends[i] - starts[i];
    return covered;
  }

  #compact(): Stretches {
    const all = (field: keyof Stretches): Float64Array => concatenate(this.#groups.map((group) => group[field]));
    this.#groups = [unite({ starts: all("starts"), ends: all("ends") })];
    this.#added = 0;
    return this.#groups[0];
  }
}
