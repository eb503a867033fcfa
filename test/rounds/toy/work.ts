import { existsSync } from "node:fs";

/** Fails for as long as the file that TOY_FAULT names exists. */
export function addUp(bytes) {
  if (existsSync(process.env.TOY_FAULT ?? "")) throw new Error("The toy is broken.");
  return bytes.reduce((sum, byte) => sum + byte, 0);
}
