import { commandOutput } from "surreal-commands";
import { Decimal, RecordId, surql } from "surreal-commands/db";
import { expect, test } from "vitest";
import { z } from "zod";
import { readOverview } from "../../src/monitor/overview.ts";
import { aborted, createGate, setUpQueue } from "../support/queue.ts";

test("a command runs, before or after the worker starts, and its row is what Python reads", async () => {
  const { queue, db, define, work, app } = setUpQueue();
  const contexts = [];
  const upper = define("upper", {
    input: z.object({ text: z.string() }),
    output: z.object({ result: z.string() }),
    async handler({ text }, ctx) {
      contexts.push({
        ...ctx,
        status: (await queue.getCommandStatus(ctx.commandId)).status,
        sum: await ctx.db.query("RETURN 1 + 1"),
      });
      return { result: text.toUpperCase() };
    },
  });
  const id = await queue.submitCommand(app, "upper", { text: "hi" }, { context: { user_id: "u1" } });
  expect(id).toMatch(/^command:\w+$/);
  await work();
  const done = await queue.waitForCommand(id, { timeout: "30s" });
  expect([done.isSuccess(), done.isComplete()]).toEqual([true, true]);
  expect(done).toMatchObject({
    commandId: id,
    status: "completed",
    result: { result: "HI" },
    errorMessage: "",
    attempts: 1,
  });
  expect(contexts[0]).toMatchObject({
    commandId: id,
    appName: app,
    commandName: "upper",
    attempt: 1,
    userContext: { user_id: "u1" },
    status: "running",
    sum: [2],
    executionStartedAt: expect.any(Date),
  });
  expect((await db.query("SELECT * FROM command"))[0]).toMatchObject([
    {
      app,
      name: "upper",
      args: { text: "hi" },
      context: { user_id: "u1" },
      status: "completed",
      result: { result: "HI" },
      error_message: "",
      created: expect.any(Date),
      updated: expect.any(Date),
    },
  ]);
  expect((await queue.executeCommand(upper, { text: "again" })).result).toEqual({ result: "AGAIN" });
});

test("two workers run each command once", async () => {
  const { queue, define, work, waitForAll } = setUpQueue();
  const runs = [];
  const note = define("note", ({ n }) => void runs.push(n));
  await Promise.all([work(), work()]);
  for (let n = 0; n < 30; n++) await queue.executeCommand(note, { n });
  await waitForAll(
    await Promise.all(Array.from({ length: 600 }, (_, n) => queue.submitCommand(note, { n: n + 30 }))),
  );
  expect(runs.sort((a, b) => a - b)).toEqual(Array.from({ length: 630 }, (_, n) => n));
});

test("rows that other clients insert while the worker starts all run, whatever their ids", async () => {
  const { db, define, work, app, waitForAll } = setUpQueue();
  define("echo", (args) => args);
  const ids = [];
  let started = false;
  const starting = work().then(() => (started = true));
  const keys = [7, "12", "with space", ["a", 1]];
  for (let n = 0; !started || n < 12; n++) {
    const id = new RecordId("command", keys[n] ?? `k${n}`);
    await expect
      .poll(() => db.query(surql`CREATE ${id} CONTENT ${{ app, name: "echo", args: { n } }}`))
      .toBeDefined();
    ids.push(String(id));
  }
  await starting;
  expect((await waitForAll(ids)).map(({ result }) => result.n)).toEqual(ids.map((_, n) => n));
});

test("a row that neither the migration nor its event saw runs, and is listed and counted once", async () => {
  const { queue, db, define, work, app } = setUpQueue();
  define("echo", (args) => args);
  await db.query(surql`CREATE command:early CONTENT ${{ app, name: "echo" }}`);
  await queue.listCommands();
  await db.query(surql`OPTION IMPORT; CREATE command:during CONTENT ${{ app, name: "echo" }}`);
  await work();
  await Promise.all(["command:early", "command:during"].map((id) => queue.waitForCommand(id)));
  expect((await queue.listCommands()).commands.map(({ commandId }) => commandId)).toEqual([
    "command:during",
    "command:early",
  ]);
  await expect.poll(async () => (await readOverview(db)).counts).toMatchObject({ new: 0, completed: 2 });
});

test("after REMOVE TABLE, a worker runs the rows written since, and retries again", async () => {
  const { db, queue, define, work, app, waitForAll } = setUpQueue();
  const flaky = define("flaky", {
    retry: { maxAttempts: 2, waitMin: 1 },
    handler: (_, { attempt }) => (attempt === 1 ? Promise.reject(new Error("once")) : attempt),
  });
  await queue.submitCommand(flaky, {});
  await db.query("REMOVE TABLE command");
  await db.query("CREATE command:foreign SET app = $app, name = 'flaky', args = {}", { app });
  const ids = ["command:foreign", await queue.submitCommand(flaky, {})];
  await work();
  expect((await waitForAll(ids)).map(({ result }) => result)).toEqual([{ output: 2 }, { output: 2 }]);
});

test("a table that the Python package wrote is taken over whole", async () => {
  const { queue, db, define, work, app } = setUpQueue();
  define("echo", (args) => args);
  const row = (id, status, more) => ({ id, app, name: "echo", args: { id }, context: {}, status, ...more });
  await db.query(
    surql`INSERT INTO command ${[row("a", "new"), row("b", undefined), row("c", "completed", { result: { old: true } }), row("d", "running"), { id: "e" }]}`,
  );
  await work();
  expect((await queue.waitForCommand("command:a")).result).toEqual({ id: "a" });
  expect((await queue.waitForCommand("command:b")).result).toEqual({ id: "b" });
  expect((await queue.getCommandStatus("command:c")).result).toEqual({ old: true });
  expect((await queue.listCommands()).commands).toHaveLength(5);
  expect((await queue.getCommandStatus("command:d")).status).toBe("running");
  expect(await queue.retryCommand("command:d")).toEqual(["command:d"]);
  expect((await queue.waitForCommand("command:d")).result).toEqual({ id: "d" });
});

test("a row with bad arguments fails at once with the reason, and the rest run", async () => {
  const { db, define, work, app, waitForAll } = setUpQueue();
  define("n", {
    input: z.object({ text: z.string() }),
    retry: { maxAttempts: 5 },
    handler: ({ text }) => text,
  });
  await work();
  const rows = [{ text: "a" }, "oops", { text: 42 }, { text: "b" }].map((args, id) => ({
    id,
    app,
    name: "n",
    args,
  }));
  await db.query(surql`INSERT INTO command ${rows}`);
  expect(await waitForAll(rows.map(({ id }) => `command:${id}`))).toMatchObject([
    { status: "completed", result: { output: "a" } },
    { status: "failed", attempts: 1, errorMessage: 'Invalid input: args must be an object, got "oops".' },
    { status: "failed", attempts: 1, errorMessage: "Invalid input: args.text must be a string, got 42." },
    { status: "completed" },
  ]);
});

test("a worker leaves alone the commands that it does not know", async () => {
  const { queue, define, work, app, statusOf } = setUpQueue();
  const known = define("known", () => 1);
  const unknown = await queue.submitCommand(app, "unknown", {});
  await work();
  await queue.executeCommand(known, {});
  expect(await statusOf(unknown)).toBe("new");
});

test("dates, record ids, decimals and bytes survive, and transforms apply once", async () => {
  const { queue, define, work } = setUpQueue();
  const shape = {
    at: z.date(),
    who: z.instanceof(RecordId),
    price: z.instanceof(Decimal),
    blob: z.instanceof(Uint8Array),
  };
  const trip = define("trip", {
    input: z.object({
      ...shape,
      n: z.number().transform((n) => n + 1),
      slow: z.string().refine(async (text) => text !== "no"),
    }),
    output: z.object({ ...shape, n: z.number().transform((n) => n * 10) }),
    handler: (args) => args,
  });
  await work();
  const values = {
    at: new Date(1234),
    who: new RecordId("user", "ada"),
    price: new Decimal("19.99"),
    blob: new Uint8Array([1, 2]),
  };
  expect((await queue.executeCommand(trip, { ...values, n: 1, slow: "ok" })).result).toEqual({
    ...values,
    n: 20,
  });
  await expect(queue.submitCommand(trip, { ...values, n: 1, slow: "no" })).rejects.toThrow("args.slow");
});

test("results: plain values are wrapped, output is validated, and what cannot be stored fails alone", async () => {
  const { queue, define, work, waitForAll } = setUpQueue();
  const circular = { a: {} };
  circular.a.back = circular;
  const deep = (levels) => Array.from({ length: levels - 1 }).reduce((inner) => ({ inner }), {});
  const values = [
    undefined,
    null,
    0,
    [1],
    new Date(5),
    deep(100),
    circular,
    { f() {} },
    deep(101),
    "x".repeat(2 ** 24),
  ];
  const give = define("give", ({ n }) => values[n]);
  const wrong = define("wrong", { output: z.object({ n: z.int() }), handler: () => ({ n: "one" }) });
  const ids = await Promise.all([
    ...values.map((_, n) => queue.submitCommand(give, { n })),
    queue.submitCommand(wrong, {}),
  ]);
  await work({ maxTasks: 20 });
  expect((await waitForAll(ids)).map(({ result, errorMessage }) => result ?? errorMessage)).toEqual([
    {},
    { output: null },
    { output: 0 },
    [1],
    { output: new Date(5) },
    deep(100),
    "result.a.back is circular, and cannot be stored",
    "result.f is a function, and cannot be stored",
    expect.stringMatching(/^result\.inner.* is nested more than 100 levels deep/),
    expect.stringMatching(/past the limit of 16777216 bytes/),
    'result.n must be a number, got "one"',
  ]);
});

test("an outcome that the database refuses fails its own command only", async () => {
  const { queue, db, define, work, waitForAll } = setUpQueue();
  const give = define("give", (args) => args);
  const ids = await Promise.all([1, 13, 2].map((n) => queue.submitCommand(give, { n })));
  await db.query("DEFINE FIELD result ON command ASSERT $value.n != 13");
  await work();
  expect(await waitForAll(ids)).toMatchObject([
    { status: "completed" },
    { status: "failed", errorMessage: expect.stringMatching("refused its outcome") },
    { status: "completed" },
  ]);
});

test("commandOutput adds the id, the time and the metadata", async () => {
  const { queue, define, work, app } = setUpQueue();
  const timed = define("timed", {
    output: commandOutput({ n: z.int() }).describe("kept"),
    handler: () => ({ n: 1 }),
  });
  await work();
  const { result, commandId } = await queue.executeCommand(timed, {});
  expect(result).toEqual({
    n: 1,
    command_id: commandId,
    execution_time: expect.any(Number),
    execution_metadata: {
      app_name: app,
      command_name: "timed",
      started_at: expect.stringMatching(/^\d{4}-/),
    },
  });
});

test("no more than maxTasks run at once", async () => {
  const { queue, define, work, waitForAll } = setUpQueue();
  const gate = createGate();
  let [running, peak] = [0, 0];
  const hold = define("hold", async () => {
    peak = Math.max(peak, ++running);
    await gate.opened;
    running--;
  });
  const ids = await Promise.all(Array.from({ length: 200 }, () => queue.submitCommand(hold, {})));
  await work({ maxTasks: 3 });
  await expect.poll(() => running).toBe(3);
  expect((await queue.listCommands({ status: "running" })).commands).toHaveLength(3);
  gate.open();
  await waitForAll(ids);
  expect(peak).toBe(3);
});

test("commands claimed ahead go to another worker when this one turns slow, at no cost in attempts", async () => {
  const { queue, define, work, waitForAll } = setUpQueue();
  const [stuck, gate] = [createGate(), createGate()];
  const task = define("task", async ({ n }) => {
    if (n !== 300) return;
    stuck.open();
    await gate.opened;
  });
  const ids = await Promise.all(Array.from({ length: 600 }, (_, n) => queue.submitCommand(task, { n })));
  await work({ maxTasks: 1 });
  await stuck.opened;
  await work();
  const others = await waitForAll(ids.toSpliced(300, 1));
  expect(new Set(others.map(({ attempts }) => attempts))).toEqual(new Set([1]));
  gate.open();
});

test("a cancel aborts the signal, from this client or from plain SurrealQL, and the result is discarded", async () => {
  const { queue, db, define, work, statusOf } = setUpQueue();
  const reasons = [];
  const hang = define("hang", async (_, ctx) => reasons.push((await aborted(ctx)).code));
  const waiting = await queue.submitCommand(hang, {});
  expect([await queue.cancelCommand(waiting), await queue.cancelCommand(waiting)]).toEqual([true, false]);
  await work();
  for (const cancel of [
    (id) => queue.cancelCommand(id),
    () => db.query("UPDATE command SET status = 'canceled'"),
  ]) {
    const id = await queue.submitCommand(hang, {});
    await expect.poll(() => statusOf(id)).toBe("running");
    const ended = queue.waitForCommand(id);
    await cancel(id);
    expect(await ended).toMatchObject({ status: "canceled", result: undefined });
  }
  await expect.poll(() => reasons).toEqual(["ABORTED", "ABORTED"]);
});

test("a handler that ignores its timeout fails on time, frees its slot, and its late result is discarded", async () => {
  const { queue, define, work } = setUpQueue();
  const [gate, seen] = [createGate(), createGate()];
  const deaf = define("deaf", {
    timeout: "100ms",
    async handler(_, ctx) {
      await gate.opened;
      seen.open(ctx.signal.reason);
      return "late";
    },
  });
  const next = define("next", () => 1);
  await work({ maxTasks: 1 });
  const failed = await queue.executeCommand(deaf, {});
  expect(failed).toMatchObject({ status: "failed", errorMessage: "It ran past its timeout of 100ms." });
  await queue.executeCommand(next, {});
  gate.open();
  expect((await seen.opened).code).toBe("TIMEOUT");
  await queue.executeCommand(next, {});
  expect(await queue.getCommandStatus(failed.commandId)).toMatchObject({
    status: "failed",
    result: undefined,
  });
});

test("nothing starts after a crash suspect until its outcome is stored, or it would take the next one's blame", async () => {
  const { queue, db, define, work, waitForAll, statusOf } = setUpQueue();
  const innocent = define("innocent", () => {});
  const next = define("next", () => statusOf(ids[0]));
  const ids = [await queue.submitCommand(innocent, {}), await queue.submitCommand(next, {})];
  await db.query(`UPDATE command SET crashes = 2;
    DEFINE EVENT slow ON command WHEN $after.status = 'completed' THEN { LET $slept = sleep(100ms) }`);
  await work();
  expect((await waitForAll(ids))[1].result).toEqual({ output: "completed" });
});

test("a stale claim cannot overwrite the new owner's result", async () => {
  const { queue, db, define, work, waitForAll } = setUpQueue();
  const [first, gate] = [createGate(), createGate()];
  let runs = 0;
  const race = define("race", async () => {
    if (++runs > 1) return "new owner";
    first.open();
    // Blocks nothing, and returns before the worker can notice that the row has moved on.
    await gate.opened;
    return "stale";
  });
  const marker = define("marker", () => gate.opened);
  await work();
  const ids = await Promise.all([queue.submitCommand(race, {}), queue.submitCommand(marker, {})]);
  await first.opened;
  await db.query("UPDATE command SET claim = 'someone else', status = 'running' WHERE name = 'race'");
  gate.open();
  await waitForAll(ids.slice(1));
  expect(await queue.getCommandStatus(ids[0])).toMatchObject({ status: "running", result: undefined });
});

test("close lets running work finish, and after the grace period hands it back unspent", async () => {
  const { queue, define, work } = setUpQueue();
  const gate = createGate();
  let started = 0;
  const quick = await queue.submitCommand(
    define("quick", () => ++started && gate.opened),
    {},
  );
  const slow = await queue.submitCommand(
    define("slow", (_, ctx) => ++started && aborted(ctx)),
    {},
  );
  const worker = await work({ gracePeriod: "500ms" });
  // A row reads as running a moment before its handler starts, and until then it would only be handed back.
  await expect.poll(() => started).toBe(2);
  const closing = worker.close();
  gate.open();
  await closing;
  expect(await queue.getCommandStatuses([quick, slow])).toMatchObject([
    { status: "completed" },
    { status: "new", attempts: 0 },
  ]);
});
