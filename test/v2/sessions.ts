import { escapeIdent, Uuid } from "surrealdb";
import { decode } from "../../src/wire/decode.ts";
import { encode } from "../../src/wire/encode.ts";
import { joinMap, splitArray, splitMap } from "../../src/wire/split.ts";

const NOTHING = encode(undefined);
const SIGN_INS = new Set(["signin", "authenticate", "invalidate", "reset"]);

/** Joins encoded items under the head of an array (4) or a map (5) that has `size` members. */
function join(major, size, items) {
  const head = Buffer.of((major << 5) | 26, 0, 0, 0, 0);
  head.writeUInt32BE(size, 1);
  return Buffer.concat([head, ...items]);
}

const failure = (message) => encode({ error: { code: -32000, message } });

/**
 * The embedded 2.6 engine has one session, and the relay needs one for each socket. This keeps each
 * socket's database and variables, sends them with every query, and says whose each notification is.
 * Everyone is root: a sign-in would change the one session for all, so it is refused.
 */
export function withSessions(engine) {
  const sessions = new Map();
  const subscribers = new Map();
  const subscribing = new Set();

  const call = (method, params) =>
    engine.execute(joinMap({ method: encode(method), params })).catch((error) => failure(error.message));

  async function query(session, text, variables = new Map()) {
    const all = new Map([...session.variables, ...variables]);
    const bound = [...all].flatMap(([name, value]) => [encode(name), value]);
    const reply = await call("query", join(4, 2, [encode(session.use + text), join(5, all.size, bound)]));
    if (splitMap(reply).has("error")) return reply;
    const answers = splitArray(reply).slice(session.use ? 1 : 0);
    if (/\bLIVE\s+SELECT\b/i.test(text)) {
      for (const { result } of answers.map(decode))
        if (result instanceof Uuid) subscribers.set(String(result), session);
    }
    return join(4, answers.length, answers);
  }

  const methods = {
    use(session, params) {
      const [namespace, database] = params.map(decode);
      session.use = `USE NS ${escapeIdent(namespace)} DB ${escapeIdent(database)}; `;
    },
    let: (session, [name, value]) => void session.variables.set(decode(name), value),
    unset: (session, [name]) => void session.variables.delete(decode(name)),
    async query(session, [encoded, variables]) {
      const text = decode(encoded);
      const reply = query(session, text, variables && splitMap(variables));
      if (/\bLIVE\s+SELECT\b/i.test(text)) subscribing.add(reply);
      return reply.finally(() => subscribing.delete(reply));
    },
    async kill(session, [id]) {
      subscribers.delete(String(decode(id)));
      await query(session, "KILL $id", new Map([["id", id]]));
    },
    attach(session) {
      sessions.set(String(decode(session.id)), session);
    },
    async detach(session) {
      sessions.delete(String(decode(session.id)));
      for (const [id, owner] of subscribers)
        if (owner === session) await methods.kill(session, [encode(new Uuid(id))]);
    },
  };

  return {
    async execute(bytes) {
      const request = splitMap(bytes);
      const [method, id, params] = [
        decode(request.get("method")),
        request.get("session"),
        request.get("params"),
      ];
      if (SIGN_INS.has(method)) return failure("The 2.6 test server has no users but its owner");
      if (!Object.hasOwn(methods, method)) return call(method, params);
      const session = sessions.get(String(decode(id))) ?? { id, use: "", variables: new Map() };
      return (await methods[method](session, params ? splitArray(params) : [])) ?? NOTHING;
    },
    notifications: (async function* () {
      for await (const notification of engine.notifications) {
        const fields = Object.fromEntries(splitMap(notification));
        const id = String(decode(fields.id));
        // A notification can overtake the reply that names its query.
        if (!subscribers.has(id)) await Promise.allSettled(subscribing);
        yield joinMap({ ...fields, session: subscribers.get(id)?.id });
      }
    })(),
  };
}
