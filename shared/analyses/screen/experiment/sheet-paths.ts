// A sheet's paths are relative to the sheet or, as in nf-core, to the working folder.
import { isAbsolute, resolve } from "node:path";
import type { ObjectStore } from "../../../storage/stores.ts";
import { besideFile, isS3 } from "../../../storage/uri.ts";

/** Makes the function that resolves each of the sheet's `paths`. All go the same way: the one that finds more files. */
export async function pathResolver(
  objects: ObjectStore,
  sheet: string,
  paths: string[],
  warn: (message: string) => void,
): Promise<(path: string) => string> {
  const besideSheet = (path: string): string => besideFile(sheet, path);
  const inWorkingFolder = (path: string): string => besideFile("sheet", path);
  if (isS3(sheet)) return besideSheet;
  const relative = [...new Set(paths)].filter(
    (path) => !isS3(path) && !isAbsolute(path) && resolve(besideSheet(path)) !== resolve(inWorkingFolder(path)),
  );
  // What is wrong with a file is said when it is read.
  const sizeOf = (uri: string): Promise<number | undefined> =>
    objects.stat(uri).then(
      ({ size }) => size,
      () => undefined,
    );
  const [beside, here] = await Promise.all(
    [besideSheet, inWorkingFolder].map((locate) => Promise.all(relative.map((path) => sizeOf(locate(path))))),
  );
  const found = (sizes: (number | undefined)[]): number => sizes.filter((size) => size !== undefined).length;
  if (found(here) > found(beside)) return inWorkingFolder;
  const twofold = relative.find((_, i) => here[i] !== undefined && beside[i] !== undefined && here[i] !== beside[i]);
  if (twofold) {
    warn(
      `${sheet} names ${twofold}, and ${besideSheet(twofold)} is read, not the other file of that name in the working folder. For that one, write its whole path.`,
    );
  }
  return besideSheet;
}
