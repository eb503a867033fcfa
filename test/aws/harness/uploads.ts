// What fauxqs lacks of multipart uploads: S3's limits on parts, and the listings of open uploads and of their parts.
import { errorReply, xmlReply } from "./replies.ts";

const LEAST_BYTES = 5 * 2 ** 20;
const MOST_BYTES = 5 * 2 ** 30;
const MOST_PARTS = 10_000;
/** Far fewer than S3's, so that every listing is paged. */
const PAGE = 1;

/** `sizeOf(arn)` is the size of an object. Returns a step that answers a call itself, or has `next` pass it on. */
export function multipartUploads(sizeOf) {
  const uploads = new Map();

  function listUploads({ bucket, query }) {
    const all = [...uploads.values()]
      .filter((upload) => upload.bucket === bucket && upload.Key.startsWith(query.get("prefix")))
      .map(({ Key, UploadId, Initiated }) => ({ Key, UploadId, Initiated }));
    const rest = all.slice(all.findIndex(({ UploadId }) => UploadId === query.get("upload-id-marker")) + 1);
    const Upload = rest.slice(0, PAGE);
    const markers = { NextKeyMarker: Upload.at(-1)?.Key, NextUploadIdMarker: Upload.at(-1)?.UploadId };
    return xmlReply(200, { ListMultipartUploadsResult: { Upload, IsTruncated: rest.length > PAGE, ...markers } });
  }

  function listParts({ parts }, { query }) {
    const rest = parts.filter(({ PartNumber }) => PartNumber > query.get("part-number-marker"));
    const Part = rest.slice(0, PAGE);
    const paging = { IsTruncated: rest.length > PAGE, NextPartNumberMarker: Part.at(-1)?.PartNumber };
    return xmlReply(200, { ListPartsResult: { Part, ...paging } });
  }

  async function addPart({ parts }, call, body, next) {
    const { headers, source, query } = call;
    const range = /(\d+)-(\d+)/.exec(headers["x-amz-copy-source-range"]);
    const whole = source ? await sizeOf(source) : Number(headers["x-amz-decoded-content-length"] ?? body.length);
    const [PartNumber, Size] = [Number(query.get("partNumber")), range ? range[2] - range[1] + 1 : whole];
    if (PartNumber > MOST_PARTS || (range && whole <= LEAST_BYTES)) return errorReply(call, 400, "InvalidArgument");
    if (Size > MOST_BYTES) return errorReply(call, 400, "EntityTooLarge");
    const reply = await next();
    parts[PartNumber] = { PartNumber, Size, ETag: reply.headers.etag };
    return reply;
  }

  return async (call, body, next) => {
    const { method, query, bucket, key } = call;
    if (query.has("uploads")) {
      if (method === "GET") return listUploads(call);
      const reply = await next();
      const [, UploadId] = /<UploadId>(.*?)</.exec(reply.body);
      uploads.set(UploadId, { bucket, Key: key, UploadId, Initiated: new Date().toISOString(), parts: [] });
      return reply;
    }
    if (!query.has("uploadId")) return next();
    const upload = uploads.get(query.get("uploadId"));
    if (!upload) return errorReply(call, 404, "NoSuchUpload");
    if (method === "GET") return listParts(upload, call);
    if (method === "PUT") return addPart(upload, call, body, next);
    const numbers = Array.from(body.toString().matchAll(/<PartNumber>(\d+)/g), ([, number]) => Number(number));
    if (numbers.slice(0, -1).some((number) => upload.parts[number].Size < LEAST_BYTES))
      return errorReply(call, 400, "EntityTooSmall");
    uploads.delete(upload.UploadId);
    return next();
  };
}
