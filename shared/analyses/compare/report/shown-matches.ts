// The report's dots, with the names and coordinates of the result table.
import { recordAt } from "../packing/axis.ts";
import type { CompareReport } from "./report-data.ts";

export interface Place {
  name: string;
  /** Within the record, from 1. */
  start: number;
  /** On the axis. */
  position: number;
}

export interface ShownMatch {
  a: Place;
  b: Place;
  reverse: boolean;
  length: number;
  mismatches: number;
}

export function shownMatches({ axes, dots }: CompareReport): ShownMatch[] {
  const [inA, inB] = [axes.a, axes.b].map(({ shown, length }) => {
    const starts = Float64Array.from([...shown.map(({ start }) => start), length]);
    return (position: number): Place => {
      const { name, start } = shown[recordAt(starts, position)];
      return { name, start: position - start + 1, position };
    };
  });
  const matches: ShownMatch[] = [];
  const fields = dots ? dots.split(",").map(Number) : [];
  for (let at = 0; at < fields.length; at += 4) {
    const [a, b, length, mismatches] = fields.slice(at, at + 4);
    matches.push({ a: inA(a), b: inB(Math.abs(b)), reverse: b < 0, length, mismatches });
  }
  return matches;
}
