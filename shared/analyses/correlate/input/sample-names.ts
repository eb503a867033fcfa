// What a sample is called when it has a file to itself. That shows only beside the other files.
import { measureRank } from "../layout/headings.ts";

/** Stands for the sample until all files are known. No name has a line end in it. */
export function fileSampleKey(heading: string, uri: string): string {
  return `${heading}\n${uri}`;
}

/** Takes off what all the paths share at their start and at their end, in whole words. */
function distinguishingParts(paths: string[]): string[] {
  const shared = (lists: string[][]): number => {
    const most = lists.reduce((least, { length }) => Math.min(least, length), lists[0]?.length ?? 0) - 1;
    let count = 0;
    while (count < most && lists.every((list) => list[count] === lists[0][count])) count++;
    return count;
  };
  const folders = paths.map((path) => path.split(/(?<=[/\\])/));
  const start = shared(folders);
  const words = folders.map((parts) =>
    parts
      .slice(start)
      .join("")
      .split(/(?=[/\\._-]|ReadsPerGene)/),
  );
  const end = shared(words.map((list) => list.toReversed()));
  return words.map((list) => list.slice(0, list.length - end).join(""));
}

/** A heading such as "count", or one that every file has, names no sample, and then the file's path does. */
export function nameSamples(keys: string[]): Map<string, string> {
  const ofFiles = keys.filter((key) => key.includes("\n")).map((key) => [key, ...key.split("\n")]);
  const isCommon = ofFiles.length > 1 && ofFiles.every(([, heading]) => heading === ofFiles[0][1]);
  const isUnnamed = (heading: string): boolean => isCommon || heading === "" || measureRank(heading) >= 0;
  const unnamed = ofFiles.filter(([, heading]) => isUnnamed(heading));
  const paths = distinguishingParts(unnamed.map(([, , uri]) => uri));
  // salmon/S1/quant.sf is S1 by now, and S1/S1.genes.results is S1/S1.
  const shortened = [(path: string) => path.split(/[/\\]/).at(-1) as string, (path: string) => path.split(/[/\\]/)[0]]
    .map((shorten) => paths.map(shorten))
    .find((names) => new Set(names).size === names.length);
  return new Map([
    ...keys.map((key): [string, string] => [key, key.split("\n")[0]]),
    ...unnamed.map(([key], i): [string, string] => [key, (shortened ?? paths)[i]]),
  ]);
}
