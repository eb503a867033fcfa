import { once } from "node:events";
import { createServer } from "node:http";
import { Agent } from "node:https";
import { setDefaultCACertificates } from "node:tls";
import { NodeHttpHandler } from "@smithy/node-http-handler";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { Connection } from "../../shared/aws/connection.ts";
import { proxyFor } from "../../shared/aws/proxy.ts";
import { scratch } from "../support/command.ts";
import { slowLink } from "./harness/slow-link.ts";

const MIB = 2 ** 20;
const folder = scratch();
const server = createServer((request, reply) => request.resume().on("end", () => request.url === "/" && reply.end()));
await once(server.listen(0, "127.0.0.1"), "listening");
afterAll(() => void server.close());
afterEach(() => vi.unstubAllEnvs());

async function putOver(context, bytesPerSecond) {
  const link = await slowLink(context, folder, `http://127.0.0.1:${server.address().port}`, { bytesPerSecond });
  setDefaultCACertificates([link.cert]);
  for (const name of ["HTTPS_PROXY", "https_proxy"]) vi.stubEnv(name, "");
  const { protocol, hostname, port } = new URL(link.url);
  return (handler, bytes, path = "/") =>
    handler.handle({
      method: "PUT",
      protocol,
      hostname,
      port,
      path,
      headers: { "content-length": bytes },
      body: Buffer.alloc(bytes),
    });
}

// A machine that stalls for the whole of the timeout fails it rightly, so it may be tried again.
test("a part that flows steadily for longer than the timeout gets through, as with the SDK's own handler it does not", {
  retry: 2,
}, async (context) => {
  const put = await putOver(context, 64 * MIB);
  const plain = new NodeHttpHandler({ socketTimeout: 500, httpsAgent: new Agent() });
  const refused = put(plain, 64 * MIB).catch(({ name }) => name);
  const { response } = await put(new Connection(0.5), 64 * MIB);
  expect([response.statusCode, await refused]).toEqual([200, "TimeoutError"]);
});

test("a connection that falls silent is given up, with more patience after each part that timed out", async (context) => {
  const put = await putOver(context, Infinity);
  const connection = new Connection(0.05);
  for (const milliseconds of [50, 100, 200, 200])
    await expect(put(connection, MIB, "/silent")).rejects.toThrow(`timed out after ${milliseconds} ms`);
});

test.each([
  ["proxy.example:3128", "", "http://proxy.example:3128/"],
  ["https://proxy.example", "localhost, .example.org,zonaws.com", "https://proxy.example/"],
  ["proxy.example", "localhost, .amazonaws.com", undefined],
  ["proxy.example", "*.AMAZONAWS.com:443", undefined],
  ["proxy.example", "amazonaws.com:80", "http://proxy.example/"],
  ["proxy.example", "*", undefined],
  ["", "", undefined],
])("HTTPS_PROXY=%s with NO_PROXY=%s leads to %s", (proxy, exempt, address) => {
  for (const [name, value] of Object.entries({ HTTPS_PROXY: proxy, NO_PROXY: exempt, https_proxy: "", no_proxy: "" }))
    vi.stubEnv(name, value);
  expect(proxyFor("s3.amazonaws.com", "443")?.href).toBe(address);
});

test("a proxy of another kind is refused, and its password is not repeated", () => {
  vi.stubEnv("https_proxy", "socks5://zoe:secret@proxy.example");
  for (const name of ["NO_PROXY", "no_proxy"]) vi.stubEnv(name, "");
  expect(() => proxyFor("s3.amazonaws.com", "443")).toThrow(
    /^(?!.*secret)HTTPS_PROXY is not the address of an HTTP proxy/,
  );
});
