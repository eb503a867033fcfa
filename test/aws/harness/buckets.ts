// Other people's buckets, each with the trait that its name says, as S3's documentation describes it.
import { isAllowed, keyUse } from "./calls.ts";
import { errorReply } from "./replies.ts";

export const PUBLIC_BUCKET = "public-bucket";
export const OTHER_BUCKETS = ["named-bucket", "other-bucket", "far-bucket", "paid-bucket", "kms-bucket", PUBLIC_BUCKET];
/** The keys of the objects in kms-bucket, by their first folder. */
export const KEYS = {
  shared: "arn:aws:kms:us-east-1:444455556666:key/shared",
  withheld: "arn:aws:kms:us-east-1:444455556666:key/withheld",
};

/** Answers a call that its caller's policy allows, or has `next` pass it on. */
export async function answerAsBucket(policies, call, next) {
  const { bucket, key, caller, method, headers } = call;
  const region = bucket === "far-bucket" ? "eu-west-2" : "us-east-1";
  const withRegion = (reply) => ({ ...reply, headers: { ...reply.headers, "x-amz-bucket-region": region } });
  if (call.region && call.region !== region) return withRegion(errorReply(call, 301, "PermanentRedirect"));
  if (bucket === "paid-bucket" && headers["x-amz-request-payer"] !== "requester")
    return errorReply(call, 403, "AccessDenied", "Access Denied");
  const keyArn = bucket === "kms-bucket" && method === "GET" && KEYS[key.split("/")[0]];
  if (keyArn && !(await isAllowed(policies, keyUse(caller, keyArn, call.resource)))) {
    const reason = `User: ${caller} is not authorized to perform: kms:Decrypt on resource: ${keyArn}`;
    return errorReply(call, 403, "AccessDenied", reason);
  }
  return method === "HEAD" && !key ? withRegion(await next()) : next();
}
