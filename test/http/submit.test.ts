import { expect, test } from "vitest";
import { z } from "zod";
import { FORMAT } from "../../src/queue/format/format-check.ts";
import { createGate } from "../support/queue.ts";
import { callerOf, collect, setUpApi } from "./set-up-api.ts";

const SUBMIT = "POST /v1/commands";

test("the token's user and tenant reach the handler, its children and its follow-ups, and no body changes them", async () => {
  const { app, queue, define, work, signIn } = await setUpApi();
  const who = define("who", (_, { user, tenant }) => ({ user, tenant }));
  define("parent", async (_, ctx) => ({ child: await ctx.submit(who, {}) }));
  await work();
  const ada = await signIn("ada", "car", "submitter");
  const forged = { user: "eve", tenant: "cat", user_id: "eve" };
  const plain = await ada(SUBMIT, { app, name: "who", args: forged, context: forged });
  expect(plain).toMatchObject({ status: 201, body: { id: expect.stringMatching(/^command:/) } });
  const { body } = await ada(SUBMIT, { app, name: "parent", onSuccess: { app, name: "who" } });
  const parent = await queue.waitForCommand(body.id);
  for (const id of [plain.body.id, parent.result.child, parent.dependants[0]])
    expect((await ada(`GET /v1/commands/${id}?wait=30s`)).body.result).toEqual({
      user: "ada",
      tenant: "car",
    });

  for (const field of ["user", "id", "parents", "status", "transaction"])
    expect((await ada(SUBMIT, { app, name: "who", [field]: "eve" })).body).toMatchObject({
      status: 400,
      detail: `body.${field} is not known.`,
    });
  expect((await ada(SUBMIT, { app, name: "who", tenant: "cat" })).status).toBe(403);
  expect((await queue.executeCommand(who, {})).result).toEqual({});
});

test("a body is checked against the published schema, wherever it names a command", async () => {
  const { app, db, queue, access, define, work, signIn } = await setUpApi();
  define("typed", {
    input: z.object({ at: z.date() }),
    handler: ({ at }) => ({ year: at.getUTCFullYear(), big: 2n ** 62n }),
  });
  define("refund", { permission: "refund", handler: () => Promise.reject(new Error("declined")) });
  await work();
  // Known to the server only through the database.
  await db.query(
    "CREATE command_definition:['far', 'sum'] SET app = 'far', name = 'sum', input_schema = $schema",
    {
      schema: JSON.stringify(z.toJSONSchema(z.object({ n: z.int() }))),
    },
  );
  await access.addRole("cashier", ["refund"]);
  const [ada, cashier] = [await signIn("ada", "car", "admin"), await signIn("cy", "car", "admin", "cashier")];

  const good = { app, name: "typed", args: { at: "2030-01-31" } };
  for (const [bad, status, detail] of [
    [{ app: "far", name: "sum", args: { n: "1" } }, 422, "Cannot submit far.sum: args.n must be"],
    [{ ...good, args: { at: "soon" } }, 422, "args.at must be a date"],
    [{ app, name: "missing" }, 422, "No worker has published"],
    [{ app, name: "refund" }, 403, "needs the permission refund"],
  ]) {
    const refusal = { status, detail: expect.stringContaining(detail) };
    for (const body of [bad, { ...good, onSuccess: bad }, { ...good, onFailure: bad }]) {
      expect((await ada(SUBMIT, body)).body).toMatchObject(refusal);
      expect((await ada(`${SUBMIT}/bulk`, { commands: [good, body] })).body).toMatchObject(refusal);
    }
  }
  for (const options of [
    { delay: "soon" },
    { runAt: "tomorrow" },
    { priority: 0.5 },
    { unique: {} },
    { delay: 1, runAt: "2030-01-01T00:00:00Z" },
  ])
    expect((await ada(SUBMIT, { ...good, ...options })).status).toBe(400);
  expect((await queue.listCommands()).commands).toEqual([]);

  const { ids } = (
    await cashier(`${SUBMIT}/bulk`, {
      commands: [good, { app, name: "refund" }, { ...good, runAt: "2100-01-01T00:00:00+01:00" }],
    })
  ).body;
  expect((await ada(`GET /v1/commands/${ids[0]}?wait=30s`)).body.result).toEqual({
    year: 2030,
    big: "4611686018427387904",
  });
  expect((await ada(`GET /v1/commands/${ids[1]}?wait=30s`)).body.status).toBe("failed");
  expect((await ada(`GET /v1/commands/${ids[2]}?wait=20ms`)).body).toMatchObject({
    status: "new",
    runAt: "2099-12-31T23:00:00.000Z",
  });
  expect((await ada(`POST /v1/commands/${ids[1]}/retry`)).status).toBe(403);
  expect((await cashier(`POST /v1/commands/${ids[1]}/retry`)).body).toEqual({ ids: [ids[1]] });
  expect((await ada("GET /v1/catalogue")).body.commands).toContainEqual(
    expect.objectContaining({ name: "refund", permission: "refund", allowed: false }),
  );

  const page = (await ada("GET /v1/commands?name=typed&limit=1")).body;
  const next = (await ada(`GET /v1/commands?name=typed&limit=1&cursor=${page.cursor}`)).body;
  expect([...page.commands, ...next.commands].map(({ id }) => id).sort()).toEqual([ids[0], ids[2]]);
});

test("an Idempotency-Key stores once under a race between servers, even after the command has gone", async () => {
  const api = await setUpApi();
  const { app, db, queue, define, work, signIn } = api;
  let runs = 0;
  define("job", { keep: "none", handler: () => void runs++ });
  await work();
  const ada = await signIn("ada", "car", "submitter");
  const elsewhere = callerOf((await setUpApi({}, api)).server.url, ada.token);
  const [job, key] = [{ app, name: "job", args: { a: 1, b: 2 } }, { "idempotency-key": "k1" }];

  const answers = await Promise.all(
    Array.from({ length: 12 }, (_, n) => (n % 2 ? ada : elsewhere)(SUBMIT, job, key)),
  );
  const first = { status: 201, body: answers[0].body };
  for (const answer of answers) expect(answer).toMatchObject(first);
  await expect.poll(() => queue.getCommandStatuses([first.body.id])).toEqual([null]);
  expect(await ada(SUBMIT, { args: { b: 2, a: 1 }, name: "job", app }, key)).toMatchObject(first);
  expect([runs, (await queue.listCommands()).commands]).toEqual([1, []]);

  expect((await ada(SUBMIT, { ...job, args: {} }, key)).body).toMatchObject({
    status: 422,
    code: "IDEMPOTENCY_KEY_REUSED",
  });
  expect((await ada(SUBMIT, job, { "idempotency-key": "k".repeat(256) })).status).toBe(400);
  for (const other of [await signIn("ada", "cat", "submitter"), await signIn("bob", "car", "submitter")])
    expect((await other(SUBMIT, job, key)).body.id).not.toBe(first.body.id);
  await db.query(`UPDATE command_request SET until = time::now(), format = ${FORMAT}`);
  expect((await ada(SUBMIT, job, key)).body.id).toMatch(new RegExp(`^(?!${first.body.id})command:`));
});

test("a unique key holds beside an Idempotency-Key, within its tenant alone", async () => {
  const { app, queue, define, work, signIn } = await setUpApi();
  define("job", () => {});
  await (await work()).close();
  const [ada, bob, cat] = [
    await signIn("ada", "car", "admin"),
    await signIn("bob", "car", "admin"),
    await signIn("ada", "cat", "admin"),
  ];
  const job = { app, name: "job", unique: "report" };
  const idOf = async (call, body, key) =>
    (await call(SUBMIT, body, key && { "idempotency-key": key })).body.id;
  const holder = await idOf(ada, job, "k1");
  expect([await idOf(ada, job, "k2"), await idOf(bob, job)]).toEqual([holder, holder]);
  expect(await idOf(cat, job)).not.toBe(holder);
  const bulk = () =>
    ada(`${SUBMIT}/bulk`, { commands: [{ app, name: "job" }, job] }, { "idempotency-key": "k3" });
  const { ids } = (await bulk()).body;
  expect(ids).toEqual([expect.stringMatching(/^command:/), holder]);

  await queue.cancelCommand(holder);
  expect([await idOf(ada, job, "k2"), (await bulk()).body.ids]).toEqual([holder, ids]);
  expect(await idOf(ada, job, "k4")).not.toBe(holder);

  const debounced = (n) => ({ app, name: "job", args: { n }, unique: { key: "draft", debounce: "1h" } });
  const draft = await idOf(ada, debounced(1));
  expect(await idOf(ada, debounced(2))).toBe(draft);
  expect(await idOf(bob, debounced(3))).not.toBe(draft);
  expect(await queue.getCommandStatus(draft)).toMatchObject({ user: "ada", args: { n: 2 } });
});

test("a command's stream has its chunks as they come, and then its end", async () => {
  const { app, define, work, signIn } = await setUpApi();
  const gate = createGate();
  define("talk", async function* () {
    yield "one\n\nevent: end";
    await gate.opened;
    yield { n: 2 };
    throw new Error("hoarse");
  });
  await work();
  const ada = await signIn("ada", "car", "submitter");
  const { events } = await ada(
    `GET /v1/commands/${(await ada(SUBMIT, { app, name: "talk" })).body.id}/events`,
  );
  expect((await events.next()).value).toMatchObject({ event: "chunk", data: "one\n\nevent: end" });
  gate.open();
  expect(await collect(events)).toMatchObject([
    { event: "chunk", data: { n: 2 } },
    { event: "end", data: { status: "failed", errorMessage: "hoarse" } },
  ]);
});
