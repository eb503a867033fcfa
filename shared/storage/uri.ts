import { dirname, isAbsolute, join, posix } from "node:path";
import { InputError } from "../base/errors.ts";

export function isS3(uri: string): boolean {
  return uri.startsWith("s3://");
}

const STANDARD_INPUT = "/dev/stdin";

/** An input as messages and results name it. */
export function spellOutDash(path: string): string {
  return path === "-" ? STANDARD_INPUT : path;
}

/** The open file that a path stands for, as `-` and the shell's `<(...)` do. */
export function descriptorOf(uri: string): number | undefined {
  if (uri === "-" || uri === STANDARD_INPUT) return 0;
  const number = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(uri)?.[1];
  return number === undefined ? undefined : Number(number);
}

export function isDescriptor(uri: string): boolean {
  return descriptorOf(uri) !== undefined;
}

/** The key is taken as written: S3 URIs are not percent-encoded. */
export function parseS3(uri: string): { bucket: string; key: string } {
  const parts = /^s3:\/\/([^/]+)\/?(.*)$/s.exec(uri);
  if (!parts) throw new InputError(`${uri} is not an S3 address. Write it as s3://bucket/key.`);
  return { bucket: parts[1], key: parts[2] };
}

/**
 * Resolves a path that is written inside another file, such as a job file or a sample sheet.
 * A file that came through a pipe lies in no folder, so its paths are relative to the working folder.
 */
export function besideFile(file: string, path: string): string {
  if (isS3(path)) return path;
  const portable = path.replaceAll("\\", "/");
  if (!isS3(file))
    return isAbsolute(path) || path === "-" ? path : join(isDescriptor(file) ? "" : dirname(file), portable);
  const { bucket, key } = parseS3(file);
  const resolved = posix.join(posix.dirname(key), portable);
  if (posix.isAbsolute(portable) || /^[a-z]:\//i.test(portable) || resolved.startsWith("../")) {
    throw new InputError(`${file} names ${path}, which is outside the bucket. Use a relative path or an s3:// URI.`);
  }
  return `s3://${bucket}/${resolved}`;
}

/** The last part of a path, from which a sample may take its name. A pipe without a name is given one. */
export function fileName(uri: string): string {
  const descriptor = descriptorOf(uri);
  if (descriptor !== undefined) return descriptor === 0 ? "stdin" : `pipe${descriptor}`;
  return /([^/\\]*)[/\\]*$/.exec(uri)?.[1] ?? uri;
}

/** Orders text by UTF-16 code unit, which is the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
