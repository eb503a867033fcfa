export function jsonReply(status, value) {
  return {
    status,
    headers: { "content-type": "application/x-amz-json-1.0" },
    body: Buffer.from(JSON.stringify(value)),
  };
}

function toXml(value) {
  if (typeof value !== "object") return String(value).replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return Object.entries(value)
    .flatMap(([name, items]) => [items ?? []].flat().map((item) => `<${name}>${toXml(item)}</${name}>`))
    .join("");
}

export function xmlReply(status, value) {
  return { status, headers: {}, body: Buffer.from(toXml(value)) };
}

export function errorReply({ service, method }, status, code, message = code) {
  if (service !== "s3") return jsonReply(status, { __type: code, message });
  return xmlReply(status, method === "HEAD" ? "" : { Error: { Code: code, Message: message } });
}
