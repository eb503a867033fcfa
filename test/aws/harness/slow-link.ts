// A link as a campus has it: TLS at a limited rate, and a proxy in the way.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer as createHttpServer } from "node:http";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { createServer } from "node:tls";
import { program } from "../../support/needs.ts";

/** Listens on loopback until the test ends. */
async function listen(context, server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  context.onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}

function certify(context, folder) {
  const [keyFile, certFile] = ["tls.key", "tls.pem"].map(folder.path);
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test";
  const rest = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", keyFile, "-out", certFile];
  execFileSync(program(context, "openssl"), [...request.split(" "), ...rest], { stdio: "pipe" });
  return { certFile, key: readFileSync(keyFile), cert: readFileSync(certFile) };
}

/** Leads to the plain server at `url`. All connections share `bytesPerSecond`, and the one that carries byte `dropAt` is cut. */
export async function slowLink(context, folder, url, { bytesPerSecond = Infinity, dropAt = Infinity } = {}) {
  const { certFile, key, cert } = certify(context, folder);
  const link = { bytes: 0, drops: 0, cert, url: "", env: {} };
  let freeAt = 0;
  const server = createServer({ key, cert }, async (near) => {
    const far = connect(new URL(url).port, "127.0.0.1").on("error", () => {});
    far.pipe(near.on("error", () => {}));
    try {
      for await (const chunk of near) {
        link.bytes += chunk.length;
        if (link.bytes >= dropAt && link.drops === 0 && ++link.drops) break;
        far.write(chunk);
        freeAt = Math.max(freeAt, performance.now() - 20) + (1000 * chunk.length) / bytesPerSecond;
        const ahead = freeAt - performance.now();
        if (ahead > 0) await sleep(ahead);
      }
    } catch {
      // The client has given up, or was killed.
    }
    far.destroy();
  });
  link.url = `https://127.0.0.1:${await listen(context, server)}`;
  link.env = {
    AWS_ENDPOINT_URL: link.url,
    NODE_EXTRA_CA_CERTS: certFile,
    https_proxy: "",
    HTTPS_PROXY: "",
    no_proxy: "",
    NO_PROXY: "",
  };
  return link;
}

/** Opens tunnels to `url` alone, for the user `login`. `tunnels` has what each request asked for. */
export async function startProxy(context, url, login) {
  const tunnels = [];
  const server = createHttpServer().on("connect", (request, near) => {
    tunnels.push(request.url);
    if (request.headers["proxy-authorization"] !== `Basic ${btoa(login)}`)
      return near.end("HTTP/1.1 407 Proxy Authentication Required\r\n\r\n");
    const far = connect(new URL(url).port, "127.0.0.1", () => near.write("HTTP/1.1 200 OK\r\n\r\n"));
    near.pipe(far.on("error", () => {})).pipe(near);
  });
  return { tunnels, host: `127.0.0.1:${await listen(context, server)}` };
}
