import { pino } from "pino";
import { startServer } from "surreal-commands/http";
import { onTestFinished } from "vitest";
import { setUpQueue } from "../support/queue.ts";

/** Yields a response's server-sent events as `{ event, id, data }`. */
async function* readEvents(response) {
  let rest = "";
  for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
    const blocks = (rest + text).split("\n\n");
    rest = blocks.pop();
    for (const block of blocks) {
      const field = (name) => new RegExp(`^${name}: (.*)$`, "m").exec(block)?.[1];
      if (field("event")) yield { event: field("event"), id: field("id"), data: JSON.parse(field("data")) };
    }
  }
}

/** Reads events up to and including the first that `isLast` accepts, or to the end. */
export async function collect(events, isLast = () => false) {
  const seen = [];
  for await (const event of events) {
    seen.push(event);
    if (isLast(event)) break;
  }
  return seen;
}

/** `call("POST /v1/commands", body, headers)` gives `{ status, headers, body }`, or `events` for a stream. */
export function callerOf(url, token) {
  const call = async (request, body, headers) => {
    const [method, path] = request.split(" ");
    const response = await fetch(url + path, {
      method,
      headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
      body: body?.constructor === Object ? JSON.stringify(body) : body,
      duplex: "half",
    });
    const answer = { status: response.status, headers: Object.fromEntries(response.headers) };
    return answer.headers["content-type"] === "text/event-stream"
      ? { ...answer, events: readEvents(response), close: () => response.body.cancel() }
      : { ...answer, body: await response.json() };
  };
  return Object.assign(call, { token });
}

/** A queue with a server on loopback. `signIn(user, tenant, ...roles)` makes a member, and gives its `call`. */
export async function setUpApi(options = {}, queue = setUpQueue()) {
  const server = await startServer({
    ...queue.database,
    port: 0,
    logger: pino({ level: "silent" }),
    ...options,
  });
  onTestFinished(() => server.close());
  const { access, url } = server;
  return {
    ...queue,
    server,
    access,
    async signIn(user, tenant, ...roles) {
      await access.addTenant(tenant, roles);
      await access.addMember(user, tenant, roles);
      return callerOf(url, await access.createToken(user, tenant));
    },
  };
}
