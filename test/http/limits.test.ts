import { Hono } from "hono";
import { pino } from "pino";
import { createApi, startServer } from "surreal-commands/http";
import { expect, onTestFinished, test } from "vitest";
import { freshDatabase } from "../support/database.ts";
import { callerOf, collect, setUpApi } from "./set-up-api.ts";

const SUBMIT = "POST /v1/commands";

test("a body that is too large, too deep or not JSON is refused, and the server goes on", async () => {
  const { app, define, work, signIn } = await setUpApi({ maxBodyBytes: 50_000 });
  define("job", () => {});
  await work();
  const ada = await signIn("ada", "car", "admin");
  const withArgs = (args) => `{"app":"${app}","name":"job","args":${args}}`;
  const large = withArgs(`"${"x".repeat(50_000)}"`);
  const chunked = (text) => new Blob([text]).stream();
  for (const [body, status, detail] of [
    [large, 413, "limit of 50000 bytes"],
    [chunked(large), 413, "limit of 50000 bytes"],
    [withArgs("[".repeat(20_000) + "]".repeat(20_000)), 400, "nested more than 64"],
    ["", 400, "must be JSON"],
    [withArgs("{,}"), 400, "must be JSON"],
    [Buffer.from(withArgs('"\xff"'), "latin1"), 400, "UTF-8"],
    ["null", 400, "body must be an object"],
    ["{}", 400, "body.app is required"],
  ]) {
    expect((await ada(SUBMIT, body)).body).toEqual({
      type: "about:blank",
      title: expect.any(String),
      status,
      code: expect.any(String),
      detail: expect.stringContaining(detail),
    });
  }
  for (const args of [
    JSON.stringify({ text: `\\"${"[".repeat(100)}` }),
    '{"__proto__":{"a":1}}',
    "[".repeat(63) + "]".repeat(63),
  ]) {
    const { id } = (await ada(SUBMIT, chunked(`\uFEFF${withArgs(args)}`))).body;
    expect(JSON.stringify((await ada(`GET /v1/commands/${id}`)).body.args)).toBe(args);
  }
  for (const query of [
    "commands?limit=0",
    "commands?status=lost",
    "commands?cursor=x",
    "commands?stauts=new",
    "commands/x?wait=2m",
    "events?after=x",
  ])
    expect([query, (await ada(`GET /v1/${query}`)).status]).toEqual([query, 400]);
  expect((await ada("PUT /v1/members/bob", { roles: ["owner"] })).status).toBe(422);
  expect((await ada("GET /v1/nothing")).body).toMatchObject({ status: 404, code: "NOT_FOUND" });
});

test("too many requests get 429, for that member alone, whichever token is used", async () => {
  const { server, access, signIn } = await setUpApi({ rateLimit: { limit: 3, period: "1h" } });
  const [ada, bob] = [await signIn("ada", "car", "viewer"), await signIn("bob", "car", "viewer")];
  const statuses = await Promise.all([1, 2, 3, 4].map(async () => (await ada("GET /v1/me")).status));
  expect(statuses.sort()).toEqual([200, 200, 200, 429]);
  const { status, headers } = await callerOf(
    server.url,
    await access.createToken("ada", "car"),
  )("GET /v1/me");
  expect([status, Math.round(headers["retry-after"] / 200)]).toEqual([429, 6]);
  expect((await bob("GET /v1/me")).status).toBe(200);

  const ask = async (token) =>
    (await server.app.request("/v1/me", { headers: { authorization: `Bearer ${token}` } })).status;
  let wrong = 0;
  await expect
    .poll(() => Promise.all(Array.from({ length: 50 }, () => ask(`wrong${wrong++}`))))
    .toContain(429);
  expect(await ask(bob.token)).toBe(200);
});

test("open streams are limited, and one that is closed frees its place", async () => {
  const { server, signIn } = await setUpApi({ maxStreams: 1 });
  const ada = await signIn("ada", "car", "viewer");
  await fetch(`${server.url}/v1/events`, {
    method: "HEAD",
    headers: { authorization: `Bearer ${ada.token}` },
  });
  const stream = await ada("GET /v1/events");
  expect([stream.status, (await ada("GET /v1/events")).status]).toEqual([200, 429]);
  await stream.close();
  await expect.poll(async () => (await ada("GET /v1/events")).status).toBe(200);
});

test.each([
  ["its token is revoked", 401, ({ access }, token) => access.revokeToken(token)],
  ["its member is removed", 401, ({ access }) => access.removeMember("ada", "car")],
  ["its role loses the permission", 403, ({ access }) => access.revokePermissions("viewer", ["read"])],
  ["the server closes", 503, ({ server }) => server.close()],
])("a stream and a wait end when %s", async (_, status, revoke) => {
  const api = await setUpApi({ maxStreams: 3 });
  const ada = await api.signIn("ada", "car", "viewer");
  const id = await api.queue.submitCommand(api.app, "unserved", {}, { tenant: "car" });
  const streams = [await ada("GET /v1/events"), await ada(`GET /v1/commands/${id}/events`)];
  // Of two waits for the last place, the refusal of one shows that the other is open.
  const waits = [1, 2].map(async () => (await ada(`GET /v1/commands/${id}?wait=50s`)).status);
  expect(await Promise.race(waits)).toBe(429);
  await revoke(api, ada.token);
  for (const { events } of streams)
    expect((await collect(events)).at(-1)).toMatchObject({ event: "problem", data: { status } });
  expect(await Promise.all(waits)).toContain(status);
});

test("a token that was just used is refused a second after it is revoked, even in mid-request", async () => {
  const { access, signIn } = await setUpApi();
  const ada = await signIn("ada", "car", "admin");
  expect((await ada("GET /v1/me")).body).toMatchObject({
    user: "ada",
    tenant: "car",
    operator: false,
    roles: ["admin"],
  });
  const body = new TransformStream();
  const slow = ada("PUT /v1/members/bob", body.readable);
  const writer = body.writable.getWriter();
  await writer.write(Buffer.from('{"roles":'));
  await ada("GET /v1/me");
  await access.revokeToken(ada.token);
  // The second is the promise itself. A slow machine only makes the request later, and so cannot fail it.
  await new Promise((resolve) => setTimeout(resolve, 1000));
  await Promise.all([writer.write(Buffer.from("[]}")), writer.close()]);
  expect([(await ada("GET /v1/me")).status, (await slow).status]).toEqual([401, 401]);
});

test("mounted under a path it leaves the host's routes alone, and keeps its own faults to its log", async () => {
  const lines = [];
  const database = freshDatabase();
  const api = createApi({ ...database, logger: pino({}, { write: (line) => lines.push(line) }) });
  onTestFinished(() => api.close());
  const host = new Hono().route("/queue", api.app).get("/queue/mine", (c) => c.text("mine"));
  await api.access.addTenant("car");
  await api.access.addMember("ada", "car", ["viewer"]);
  const headers = { authorization: `bearer ${await api.access.createToken("ada", "car")}` };
  expect(await (await host.request("/queue/mine")).text()).toBe("mine");
  expect((await (await host.request("/queue/v1/me")).json()).code).toBe("UNAUTHORIZED");
  expect(await (await host.request("/queue/v1/commands", { headers })).json()).toEqual({ commands: [] });

  await api.close();
  const down = await host.request("/queue/v1/commands", { headers });
  expect([down.status, (await down.json()).detail]).toEqual([
    503,
    "The queue cannot be reached. Try again shortly.",
  ]);
  expect(lines.join()).toContain("The queue is closed");
  expect(lines.join()).not.toContain("sct_");
});

test("it listens on loopback, and says so when its port is taken", async () => {
  const { server, database } = await setUpApi();
  const { hostname, port } = new URL(server.url);
  expect(hostname).toBe("127.0.0.1");
  await expect(startServer({ ...database, port: Number(port) })).rejects.toThrow(
    `Cannot listen on port ${port}`,
  );
  await expect(startServer({ ...database, host: " " })).rejects.toThrow("host must not be empty");
});
