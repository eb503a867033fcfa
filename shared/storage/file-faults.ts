import { tmpdir } from "node:os";
import { codeOf, InputError, messageOf } from "../base/errors.ts";

const PATH_FAULTS: Record<string, string> = {
  ENOENT: "no such file or folder. Check the path",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the disk is read-only",
  ENOTDIR: "a part of this path is a file, not a folder",
  EEXIST: "a part of this path is a file, not a folder",
  EISDIR: "this is a folder, not a file",
  ELOOP: "the symbolic links in this path form a loop",
  ENAMETOOLONG: "the name is too long",
  ERR_INVALID_ARG_VALUE: "this is not a valid path",
};

/** Words a failed system call for the user. */
export function explainFileFault(path: string, error: unknown): Error {
  const code = codeOf(error) ?? "";
  if (code in PATH_FAULTS) return new InputError(`${path}: ${PATH_FAULTS[code]}.`);
  if (["ENOSPC", "EDQUOT", "EFBIG"].includes(code))
    return new Error(`${path}: there is no room for it on the disk or in your quota. Free some, and run again.`);
  return new Error(`${path}: ${messageOf(error)}`);
}

/** `copied` is the pipe that was being saved there. */
export function explainTemporaryFault(error: unknown, copied?: string): Error {
  const folder = `${tmpdir()} (the temporary folder, set by TMPDIR)`;
  return explainFileFault(copied ? `The copy of ${copied} in ${folder}` : folder, error);
}
