import { InputError, MissingFileError, messageOf } from "../../base/errors.ts";
import { lacksCredentials, nameOf, statusOf } from "../clients.ts";

const KMS_CURE =
  "It is encrypted with a KMS key. The key's policy must let the reader decrypt, and a stack must be deployed with -c inputKeys=KEY_ARN";
const ACCESS_CURE =
  "Check your credentials and the bucket's policy. If its readers pay, agree with --requester-pays, or for a stack with -c requesterPaysBuckets=BUCKET";

/** Words a failed request for the user, with AWS's own reason where it gave one. */
export function explainS3Fault(uri: string, error: unknown): Error {
  const [status, name, reason] = [statusOf(error), nameOf(error) ?? "Error", messageOf(error).replace(/\.$/, "")];
  if (error instanceof InputError) return error;
  if (name === "InvalidObjectState") return new InputError(`${uri} is archived in Glacier. Restore it first.`);
  if (status === 404 && name !== "NoSuchUpload")
    return new MissingFileError(`${uri}: no such object or bucket. Check the address.`);
  if (status === 403 || (name.startsWith("KMS.") && !name.includes("Throttl"))) {
    const cure = /\bkms\b/i.test(`${name} ${reason}`) ? KMS_CURE : ACCESS_CURE;
    return new InputError(`${uri}: access denied. AWS says: ${reason}. ${cure}`);
  }
  if (name === "ExpiredToken") return new InputError(`${uri}: your AWS credentials have expired. Log in again.`);
  if (lacksCredentials(error))
    return new InputError(
      `${uri}: no AWS credentials were found (${reason}), and it is not public. Set AWS_PROFILE, or run: aws configure`,
    );
  // The state machine knows throttling by its name.
  return Object.assign(new Error(`${uri}: ${messageOf(error)}`), { name });
}
