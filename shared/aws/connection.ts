// How requests travel: through a proxy if there is one, and for as long as their bytes keep moving.
import { Readable } from "node:stream";
import { NodeHttpHandler } from "@smithy/node-http-handler";
import { KIB } from "../base/units.ts";
import { ProxyAgent } from "./proxy.ts";

/** A socket shows progress only when a write ends, and over TLS one large write can outlast any timeout. */
const SLICE_BYTES = 64 * KIB;
const CONNECT_MILLISECONDS = 40_000;
const SILENT_SECONDS = 60;
const MOST_PATIENCE = 4;

function* slicesOf(body: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < body.length; at += SLICE_BYTES) yield body.subarray(at, at + SLICE_BYTES);
}

/** Without its timeouts, a connection that falls silent would hang its task. */
export class Connection extends NodeHttpHandler {
  readonly #silentMilliseconds: number;
  #patience = 1;

  constructor(silentSeconds = Number(process.env.FANSEQ_AWS_TIMEOUT) || SILENT_SECONDS) {
    super({
      connectionTimeout: CONNECT_MILLISECONDS,
      socketTimeout: 1000 * silentSeconds,
      httpsAgent: new ProxyAgent({ keepAlive: true }),
    });
    this.#silentMilliseconds = 1000 * silentSeconds;
  }

  override async handle(...[request, options]: Parameters<NodeHttpHandler["handle"]>) {
    const { body } = request;
    if (!(body instanceof Uint8Array) || body.length <= SLICE_BYTES) return super.handle(request, options);
    const patience = this.#patience;
    try {
      // The request itself keeps its bytes, so that the SDK can send it again.
      return await super.handle({ ...request, body: Readable.from(slicesOf(body)) } as typeof request, options);
    } catch (error) {
      // Buffers on the way take megabytes at once, and a slow link is then silent while they drain.
      if ((error as Error).name === "TimeoutError" && patience === this.#patience && patience < MOST_PATIENCE) {
        this.#patience *= 2;
        this.updateHttpClientConfig("socketTimeout", this.#patience * this.#silentMilliseconds);
      }
      throw error;
    }
  }
}
