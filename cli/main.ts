#!/usr/bin/env node
import { accessSync, constants, existsSync, readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { assetUrl } from "../shared/base/assets.ts";
import { bytecodePath, runScript, storeBytecode } from "../shared/base/scripts.ts";

const COMMAND = "fanseq-command.cjs";

/** After the first run under another Node than the build's, so that later ones start sooner. */
function storeMissingBytecode(folder: string): void {
  if (existsSync(bytecodePath(folder + COMMAND))) return;
  try {
    accessSync(folder, constants.W_OK);
    for (const name of [...readdirSync(folder).filter((file) => file.endsWith(".work.cjs")), COMMAND])
      storeBytecode(folder + name);
  } catch {
    // An installation that cannot be written to works all the same.
  }
}

await runScript<typeof import("./start.ts")>(COMMAND).start();
storeMissingBytecode(fileURLToPath(assetUrl("./")));
