// Starts a run for each upload of a job file.
import { createHash } from "node:crypto";
import * as z from "zod/mini";
import { startAttempt } from "../shared/aws/executions.ts";
import { INBOX, JOB_SUFFIX, runIdOf } from "../shared/aws/layout.ts";
import { s3Store } from "../shared/aws/s3/store.ts";
import { MissingFileError } from "../shared/base/errors.ts";
import { fileName } from "../shared/storage/uri.ts";
import { handlerOf, logger, stack } from "./runtime/middleware.ts";

const ObjectCreated = z.object({
  detail: z.object({
    bucket: z.object({ name: z.string() }),
    object: z.object({ key: z.string(), etag: z.string(), sequencer: z.string() }),
  }),
});

/** S3 sends keys URL-encoded in some kinds of event and plain in others. The ETag tells which this is. */
async function findJob(key: string, etag: string): Promise<string> {
  const [plain, decoded] = [key, new URLSearchParams(`k=${key.replaceAll("&", "%26")}`).get("k")].map(
    (name) => `s3://${stack.bucket}/${name}`,
  );
  if (plain === decoded) return plain;
  const file = await s3Store()
    .stat(plain)
    .catch((error) => (error instanceof MissingFileError ? undefined : Promise.reject(error)));
  return file?.version === etag ? plain : decoded;
}

export const handler = handlerOf(ObjectCreated, async ({ detail: { bucket, object } }) => {
  if (bucket.name !== stack.bucket || !object.key.startsWith(INBOX) || !object.key.endsWith(JOB_SUFFIX)) return {};
  const uri = await findJob(object.key, object.etag);
  // The sequencer is the same when an event is repeated, and new when the same file is uploaded again.
  const digits = createHash("sha256").update(`${object.key}\n${object.sequencer}`).digest("hex");
  const runId = runIdOf(fileName(uri).slice(0, -JOB_SUFFIX.length), digits);
  await startAttempt(stack.stateMachineArn, {
    runId,
    attempt: 1,
    job: { uri, version: object.etag },
    awaitInputs: true,
  });
  logger.info("Run requested", { runId, job: uri });
  return { runId };
});
