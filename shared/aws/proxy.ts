// HTTPS_PROXY and NO_PROXY, which the SDK ignores, and which Node itself honours only from version 24, on request.
import { once } from "node:events";
import { request as plainRequest } from "node:http";
import { Agent, type RequestOptions, request as secureRequest } from "node:https";
import type { Duplex } from "node:stream";
import { InputError, messageOf } from "../base/errors.ts";

const TUNNEL_MILLISECONDS = 30_000;

function setting(name: string): string {
  return process.env[name.toLowerCase()] || process.env[name] || "";
}

/** An entry of NO_PROXY stands for a host and all below it, on any port unless it names one. */
function isExempt(host: string, port: string): boolean {
  return setting("NO_PROXY")
    .toLowerCase()
    .split(/[\s,]+/)
    .some((entry) => {
      const [name, onPort = port] = entry.replace(/^\*?\./, "").split(":");
      return entry === "*" || (onPort === port && (host === name || host.endsWith(`.${name}`)));
    });
}

export function proxyFor(host: string, port: string): URL | undefined {
  const text = setting("HTTPS_PROXY");
  if (!text || isExempt(host.toLowerCase(), port)) return undefined;
  const address = text.includes("://") ? text : `http://${text}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  // The address may hold a password, so it is not repeated.
  throw new InputError("HTTPS_PROXY is not the address of an HTTP proxy. Write it as http://USER:PASSWORD@HOST:PORT");
}

async function openTunnel({ origin, protocol, host, username, password }: URL, target: string): Promise<Duplex> {
  const login = Buffer.from(decodeURIComponent(`${username}:${password}`)).toString("base64");
  const headers = { host: target, ...(username && { "proxy-authorization": `Basic ${login}` }) };
  const options = { method: "CONNECT", path: target, headers, agent: false, timeout: TUNNEL_MILLISECONDS };
  const call = (protocol === "https:" ? secureRequest : plainRequest)(origin, options).end();
  call.on("timeout", () => call.destroy(Object.assign(new Error("it does not answer"), { code: "ETIMEDOUT" })));
  const [{ statusCode, statusMessage }, socket] = await once(call, "connect").catch((error) => {
    // The code stays, since the SDK knows by it what is worth another try.
    throw Object.assign(error, { message: `the proxy ${host} in HTTPS_PROXY failed: ${messageOf(error)}` });
  });
  if (statusCode === 200) return socket.setTimeout(0);
  socket.destroy();
  const cure = statusCode === 407 ? ". Write HTTPS_PROXY as http://USER:PASSWORD@HOST:PORT" : "";
  const refusal = new Error(`the proxy ${host} answered ${statusCode} ${statusMessage} for ${target}${cure}`);
  throw statusCode >= 500 ? Object.assign(refusal, { code: "ECONNRESET" }) : refusal;
}

/** TLS runs from end to end through the tunnel, so the proxy sees host names and nothing else. */
export class ProxyAgent extends Agent {
  override createConnection(options: RequestOptions, done: (error: Error | null, socket: Duplex) => void): undefined {
    const connect = async (): Promise<Duplex> => {
      const proxy = proxyFor(String(options.host), String(options.port));
      const socket = proxy && (await openTunnel(proxy, `${options.host}:${options.port}`));
      return super.createConnection({ ...options, socket } as RequestOptions) as Duplex;
    };
    connect().then((socket) => done(null, socket), done as (error: Error) => void);
  }
}
