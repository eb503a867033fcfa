// S3's limits on the parts of an upload, which fauxqs does not hold.
const LEAST_BYTES = 5 * 2 ** 20;
const MOST_BYTES = 5 * 2 ** 30;
const MOST_PARTS = 10_000;

/** `sizeOf(arn)` is the size of an object. Returns a check that gives S3's error code for a call, if it has one. */
export function partLimits(sizeOf) {
  const uploads = new Map();
  return async ({ service, method, url, headers, source }, body) => {
    const query = new URL(url, "http://127.0.0.1").searchParams;
    const id = query.get("uploadId");
    if (service !== "s3" || !id) return undefined;
    if (!uploads.has(id)) uploads.set(id, new Map());
    const sizes = uploads.get(id);
    if (method === "POST") {
      const numbers = Array.from(body.toString().matchAll(/<PartNumber>(\d+)/g), ([, number]) => Number(number));
      return numbers.slice(0, -1).some((number) => sizes.get(number) < LEAST_BYTES) ? "EntityTooSmall" : undefined;
    }
    if (method !== "PUT") return undefined;
    const range = /(\d+)-(\d+)/.exec(headers["x-amz-copy-source-range"]);
    const sent = Number(headers["x-amz-decoded-content-length"] ?? body.length);
    const whole = source ? await sizeOf(source) : sent;
    const bytes = range ? range[2] - range[1] + 1 : whole;
    sizes.set(Number(query.get("partNumber")), bytes);
    if (query.get("partNumber") > MOST_PARTS || (range && whole <= LEAST_BYTES)) return "InvalidArgument";
    return bytes > MOST_BYTES ? "EntityTooLarge" : undefined;
  };
}
