// The one endpoint that handlers and the command talk to. It checks each call against the caller's policy,
// lets a test interfere, and passes it on to fauxqs, to dynalite, or to the stand-ins for Step Functions and SSM.
import { once } from "node:events";
import { Agent, createServer, request } from "node:http";
import { duplexPair } from "node:stream";
import dynalite from "dynalite";
import { buildApp } from "fauxqs";
import { billedAs, describeCall, isAllowed } from "./calls.ts";
import { partLimits } from "./part-limits.ts";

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

export function jsonReply(status, value) {
  return {
    status,
    headers: { "content-type": "application/x-amz-json-1.0" },
    body: Buffer.from(JSON.stringify(value)),
  };
}

export function errorReply({ service, method }, status, code) {
  if (service !== "s3") return jsonReply(status, { __type: code, message: code });
  return {
    status,
    headers: {},
    body: Buffer.from(method === "HEAD" ? "" : `<Error><Code>${code}</Code><Message>${code}</Message></Error>`),
  };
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

  const checkParts = partLimits(async (arn) => {
    const { headers } = await s3.inject({ method: "HEAD", url: `/${encodeURI(arn.split(":::")[1])}` });
    return Number(headers["content-length"]);
  });

  const server = createServer(async (incoming, outgoing) => {
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    const call = { ...describeCall(incoming, body), url: incoming.url, headers: incoming.headers };
    const next = async (changes = {}) => {
      const reply = await forward(call, incoming, { body, ...changes });
      gateway.calls.push({
        ...call,
        input: undefined,
        billed: billedAs(call, reply.body),
        sentBytes: body.length,
        receivedBytes: reply.body.length,
      });
      return reply;
    };
    const mayCopy =
      !call.source || (await isAllowed(policies, { ...call, operation: "GetObject", resource: call.source }));
    const allowed = mayCopy && (await isAllowed(policies, call));
    if (!allowed)
      gateway.denied.push(`${call.caller} ${call.service}:${call.operation} ${call.resource} ${call.keys ?? ""}`);
    const refusal = allowed ? await checkParts(call, body) : "AccessDenied";
    const reply = refusal
      ? errorReply(call, allowed ? 400 : 403, refusal)
      : await (gateway.interfere?.(call, next) ?? next());
    outgoing.writeHead(reply.status, reply.headers);
    if (reply.cutAt === undefined) outgoing.end(reply.body);
    else outgoing.write(reply.body.subarray(0, reply.cutAt), () => setTimeout(() => outgoing.destroy(), 10));
  });
  // A server that closes an idle connection can do so just as it is used again.
  for (const listener of [server, table, s3.server]) listener.keepAliveTimeout = 3_600_000;
  gateway.url = `http://127.0.0.1:${await listen(server)}`;
  return gateway;
}
