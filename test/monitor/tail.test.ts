import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { Client } from "../../src/client/client.ts";
import { readDetail } from "../../src/monitor/detail.ts";
import { tail } from "../../src/monitor/tail.ts";
import { FORMAT } from "../../src/queue/format/format-check.ts";
import { advanceClock, readClock } from "../../src/queue/time.ts";
import { startProxy } from "../support/proxy.ts";
import { setUpQueue } from "../support/queue.ts";

async function past(db, options = {}) {
  const events = [];
  for await (const event of tail(db, { since: 36e5, follow: false, ...options })) events.push(event);
  return events;
}

/** Follows until the test ends; settles once the tail is reading. */
async function follow(db, options = {}) {
  const [events, connection, stop] = [[], [], new AbortController()];
  const onConnection = (error) => connection.push(error ? "lost" : "up");
  const ended = (async () => {
    for await (const event of tail(db, { signal: stop.signal, onConnection, ...options })) events.push(event);
  })();
  onTestFinished(() => {
    stop.abort();
    return ended;
  });
  await expect.poll(() => connection).toEqual(["up"]);
  return { events, connection };
}

const summary = ({ type, status, message, name }) =>
  [status ?? type, message ?? (type === "system" ? name : undefined)].filter(Boolean).join(" ");

test("the tail tells a command's story in order, filters it, and resumes from any event", async () => {
  const { app, db, queue, define, work } = setUpQueue();
  define("flaky", {
    retry: { maxAttempts: 2, waitStrategy: "fixed", waitTime: 1 },
    handler(_, { log, attempt }) {
      log.debug("unseen");
      log.child({ part: 1 }).warn({ n: attempt }, "try %d", attempt);
      throw new Error(`broke ${attempt}`);
    },
  });
  const [id, other] = await queue.submitCommands([
    { app, name: "flaky", tenant: "car" },
    { app: "other", name: "n" },
  ]);
  await work();
  await queue.waitForCommand(id);
  await db.query(
    "CREATE system_event SET app = 'py', name = 'started', data = { n: 1 }, created = time::now()",
  );

  const story = ["new", "running", "log try 1", "new broke 1", "running", "log try 2", "failed broke 2"];
  const summaries = async (filter) => (await past(db, filter)).map(summary);
  for (const filter of [{ commandId: id }, { app }, { name: "flaky" }, { tenant: "car" }])
    expect(await summaries(filter)).toEqual(story);
  expect(await summaries({ level: "error" })).toEqual(["failed broke 2"]);
  expect(await summaries({ statuses: ["running"] })).toEqual(["running", "running"]);
  expect(await past(db, { commandId: other })).toMatchObject([{ commandId: other }]);
  expect(await past(db, { app: "py" })).toMatchObject([{ type: "system", data: { n: 1 } }]);

  const all = await past(db);
  expect(all.find(({ type }) => type === "log")).toMatchObject({
    level: "warn",
    attempt: 1,
    fields: { n: 1, part: 1 },
  });
  for (const [index, { position }] of all.slice(0, -1).entries())
    expect(await summaries({ after: position })).toEqual(all.slice(index + 1).map(summary));
  await expect(past(db, { after: "nonsense" })).rejects.toThrow(/not a position/);
});

test("a lost connection leaves no gap and no repeat", async () => {
  const { database, db, queue } = setUpQueue();
  const proxy = await startProxy(database);
  const client = new Client(proxy.database);
  onTestFinished(() => client.close());
  const { events, connection } = await follow(client.link);
  const write = async () => [
    await queue.submitCommand("a", "n"),
    `system_event:${(await db.query("CREATE ONLY system_event SET app = 'py', name = 'e' RETURN VALUE id"))[0].id}`,
  ];
  const seen = () => events.map((event) => event.commandId ?? event.id).sort();
  const ids = await write();
  await expect.poll(seen).toEqual(ids.sort());
  proxy.takeDown();
  await expect.poll(() => connection).toEqual(["up", "lost"]);
  ids.push(...(await write()));
  proxy.restore();
  ids.push(...(await write()));
  await expect.poll(seen).toEqual(ids.sort());
  expect(connection).toEqual(["up", "lost", "up"]);
});

test("an entry that commits after later ones is still shown, once", async () => {
  const { db, queue } = setUpQueue();
  await queue.listCommands();
  const { events } = await follow(db, { app: "a" });
  const early = await readClock(db);
  const first = await queue.submitCommand("a", "n");
  await expect.poll(() => events.length).toBe(1);
  await db.query(
    "CREATE command_event:['submitted', $early, 'x'] SET format = $format, groups = [{ app: 'a', name: 'n', tenant: '', ids: [command:late] }]",
    { early, format: FORMAT },
  );
  await advanceClock(db, 10_000);
  const last = await queue.submitCommand("a", "n");
  await expect
    .poll(() => events.map(({ commandId }) => commandId).sort())
    .toEqual([first, last, "command:late"]);
});

test("stored lines are redacted, capped over all attempts, and deleted with their command", async () => {
  const { app, db, queue, define, work } = setUpQueue();
  const printed = [];
  define("chatty", {
    retry: { maxAttempts: 3, waitStrategy: "fixed", waitTime: 1 },
    handler(_, { log }) {
      log.error({ password: "hunter2" }, "\ud800\0".padEnd(100_000, "x"));
      for (let n = 1; n < 600; n++) log.info(`line ${n}`);
      throw new Error("no");
    },
  });
  await work({
    logger: pino(
      { level: "error", redact: ["password"] },
      { write: (line) => printed.push(JSON.parse(line)) },
    ),
  });
  const { commandId } = await queue.executeCommand(app, "chatty");
  const logsOf = async () => (await readDetail(db, commandId)).logs;
  await expect.poll(async () => (await logsOf()).length).toBe(1001);
  const logs = await logsOf();
  expect(logs[0].fields).toEqual({ password: "[Redacted]" });
  expect(logs[0].message).toHaveLength(4097);
  expect(logs.slice(-2)).toMatchObject([
    { message: "line 399", attempt: 2 },
    { capped: true, message: expect.stringContaining("cap of 1000") },
  ]);
  expect(printed.filter(({ password }) => password)).toHaveLength(3);
  expect(printed.filter(({ level }) => level < 50)).toEqual([]);
  await queue.purgeCommands({ status: "failed" });
  expect(await db.query("SELECT * FROM command_log")).toEqual([[]]);
});

test("lines whose reply is lost are stored once", async () => {
  const { app, database, db, queue, define, work } = setUpQueue();
  const proxy = await startProxy(database);
  define("say", (_, { log }) => log.info("once"));
  await work(proxy.database);
  const lost = proxy.loseReplyTo("command_log");
  const { commandId } = await queue.executeCommand(app, "say");
  await lost;
  // The write again, and then a read of what is stored.
  await expect.poll(() => proxy.count("command_log")).toBeGreaterThanOrEqual(3);
  expect((await past(db, { commandId })).map(summary)).toEqual(["new", "running", "log once", "completed"]);
});
