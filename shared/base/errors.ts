/** A fault in the user's arguments or files. It ends a command with exit code 2, and AWS never retries it. */
export class InputError extends Error {
  override readonly name = "InputError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The system's code for a failed call, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** On AWS, a run waits for such an input to arrive. */
export class MissingFileError extends InputError {}

/** A whole, valid compressed file with nothing in it. Demultiplexing writes these for samples without reads. */
export class EmptyFileError extends InputError {}
