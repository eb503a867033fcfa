// The one endpoint that handlers and the command talk to. It checks each call against the caller's policy,
// lets a test interfere, and passes it on to fauxqs, to dynalite, or to the stand-ins for Step Functions and SSM.
import { once } from "node:events";
import { Agent, createServer, request } from "node:http";
import { duplexPair } from "node:stream";
import dynalite from "dynalite";
import { buildApp } from "fauxqs";
import { answerAsBucket, PUBLIC_BUCKET } from "./buckets.ts";
import { billedAs, describeCall, isAllowed, rightsFor } from "./calls.ts";
import { errorReply } from "./replies.ts";
import { multipartUploads } from "./uploads.ts";

/** Reaches a server of this process without the system calls of a socket, which thousands of tasks would feel. */
function agentOf(server) {
  const agent = new Agent({ keepAlive: true });
  agent.createConnection = () => {
    const ends = duplexPair({ highWaterMark: 1 << 20 });
    for (const end of ends) for (const name of ["setKeepAlive", "setTimeout", "ref", "unref"]) end[name] = () => end;
    server.emit("connection", ends[1]);
    return ends[0];
  };
  return agent;
}

function buffer(stream) {
  const chunks = [];
  stream.on("data", (chunk) => chunks.push(chunk));
  return once(stream, "end").then(() => Buffer.concat(chunks));
}

async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

export async function startGateway(policies, answer) {
  const s3 = buildApp({ logger: false });
  await s3.listen({ host: "127.0.0.1", port: 0 });
  const table = dynalite({ createTableMs: 0 });
  const ports = { s3: s3.server.address().port, dynamodb: await listen(table) };

  const agents = { s3: agentOf(s3.server), dynamodb: agentOf(table) };

  async function forward(call, incoming, { url = incoming.url, body }) {
    const agent = agents[call.service];
    if (!agent) return answer(call);
    const { expect: _, "transfer-encoding": __, ...headers } = { ...incoming.headers, "content-length": body.length };
    const [reply] = await once(
      request({ host: "127.0.0.1", port: ports[call.service], method: incoming.method, path: url, headers, agent }).end(
        body,
      ),
      "response",
    );
    return { status: reply.statusCode, headers: reply.headers, body: await buffer(reply) };
  }

  const gateway = {
    calls: [],
    denied: [],
    /** A test's own handling of a call. `next` passes it on, with a changed `url` or `body` if given. */
    interfere: undefined,
    ports,
    url: "",
    async close() {
      server.closeAllConnections();
      table.closeAllConnections();
      await Promise.all([
        s3.close(),
        new Promise((done) => table.close(done)),
        new Promise((done) => server.close(done)),
      ]);
    },
  };

  const answerForUploads = multipartUploads(async (arn) => {
    const { headers } = await s3.inject({ method: "HEAD", url: `/${encodeURI(arn.split(":::")[1])}` });
    return Number(headers["content-length"]);
  });

  function serve(call, incoming, changes) {
    const pass = () => forward(call, incoming, changes);
    if (call.service !== "s3") return pass();
    return answerAsBucket(policies, call, () => answerForUploads(call, changes.body, pass));
  }

  /** What a stranger is refused is no fault of the stack's policies. */
  async function mayMake(call, body) {
    if (call.caller === "anonymous") return call.bucket === PUBLIC_BUCKET && /^(GET|HEAD)$/.test(call.method);
    if (call.bucket === PUBLIC_BUCKET) return false;
    for (const right of rightsFor(call, body)) {
      if (await isAllowed(policies, right)) continue;
      gateway.denied.push(`${right.caller} ${right.service}:${right.operation} ${right.resource} ${right.keys ?? ""}`);
      return false;
    }
    return true;
  }

  const server = createServer(async (incoming, outgoing) => {
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    const call = { ...describeCall(incoming, body), url: incoming.url, headers: incoming.headers };
    const next = async (changes = {}) => {
      const reply = await serve(call, incoming, { body, ...changes });
      gateway.calls.push({
        ...call,
        input: undefined,
        billed: billedAs(call, reply.body),
        sentBytes: body.length,
        receivedBytes: reply.body.length,
      });
      return reply;
    };
    const reply = (await mayMake(call, body))
      ? await (gateway.interfere?.(call, next) ?? next())
      : errorReply(call, 403, "AccessDenied");
    outgoing.writeHead(reply.status, reply.headers);
    if (reply.cutAt === undefined) outgoing.end(reply.body);
    else outgoing.write(reply.body.subarray(0, reply.cutAt), () => setTimeout(() => outgoing.destroy(), 10));
  });
  // A server that closes an idle connection can do so just as it is used again.
  for (const listener of [server, table, s3.server]) listener.keepAliveTimeout = 3_600_000;
  gateway.url = `http://127.0.0.1:${await listen(server)}`;
  return gateway;
}
