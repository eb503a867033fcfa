import { chmodSync, cpSync, readdirSync, rmSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { Code } from "aws-cdk-lib/aws-lambda";
import { Stage } from "aws-cdk-lib/core";
import type { Construct } from "constructs";
import { assetUrl } from "../shared/base/assets.ts";

/** What only the command, the library and the deployment need, and bytecode for this machine's Node. */
const NOT_DEPLOYED = /^(types|app\.js|cdk\.js|(fanseq|index).*js|.*\.bytecode)$/;

/**
 * The bundle that the functions share. Lambda runs as another user, and a zip file keeps the modes that the umask gave
 * to the build or to the installation. An asset's hash leaves them out, so they must be right the first time.
 */
export function functionCode(scope: Construct): Code {
  const built = fileURLToPath(assetUrl("./"));
  const copy = join((Stage.of(scope) as Stage).assetOutdir, "fanseq-functions");
  rmSync(copy, { recursive: true, force: true });
  cpSync(built, copy, { recursive: true, filter: (path) => !NOT_DEPLOYED.test(relative(built, path)) });
  for (const name of readdirSync(copy, { recursive: true, encoding: "utf8" }))
    chmodSync(join(copy, name), statSync(join(copy, name)).isDirectory() ? 0o755 : 0o644);
  return Code.fromAsset(copy);
}
