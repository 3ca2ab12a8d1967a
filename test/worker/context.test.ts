import { RecordId, surql } from "surreal-commands/db";
import { expect, test } from "vitest";
import { createGate, setUpQueue } from "../support/queue.ts";
import { hasTransactions } from "../support/transactions.ts";

test("a retry resumes after its steps, and sleep and snooze free the slot without spending an attempt", async () => {
  const { queue, define, work } = setUpQueue();
  const calls = [];
  let snoozed = false;
  const order = define("order", {
    retry: { maxAttempts: 2, waitMin: 1 },
    async handler(_, { step, sleep, snooze, attempt }) {
      const paid = await step("pay", () => ({ at: new Date(calls.push("pay")) }));
      if (attempt === 1) throw new Error("flaky");
      await step("submit", () => queue.submitCommand(other, {}));
      // Catching the error does not cancel the sleep.
      await sleep("cool off", "600ms").catch(() => {});
      await step("ship", () => void calls.push("ship"));
      if (!snoozed) {
        snoozed = true;
        snooze("1ms");
      }
      return paid;
    },
  });
  const other = define("other", () => calls.push("other"));
  await work({ maxTasks: 1 });
  const done = await queue.waitForCommand(await queue.submitCommand(order, {}));
  expect(done).toMatchObject({ status: "completed", attempts: 2, result: { at: new Date(1) } });
  expect(done.updated - done.created).toBeGreaterThanOrEqual(600);
  expect(calls).toEqual(["pay", "other", "ship"]);
});

test("a step name used twice fails for good", async () => {
  const { queue, define, work } = setUpQueue();
  const twice = define("twice", {
    retry: true,
    handler: async (_, { step }) => [await step("a", () => 1), await step("a", () => 2)],
  });
  await work();
  expect(await queue.executeCommand(twice, {})).toMatchObject({
    attempts: 1,
    errorMessage: expect.stringMatching('"a" is used twice'),
  });
});

test("progress shows while running and stays, and children inherit and link to their parent", async () => {
  const { queue, define, work } = setUpQueue();
  const gate = createGate();
  const child = define("child", (_, { tenant, userContext }) => ({ tenant, userContext }));
  const parent = define("parent", async (_, ctx) => {
    ctx.progress({ done: 1 });
    await gate.opened;
    ctx.progress({ done: 2 });
    return ctx.submit(child, {});
  });
  await work();
  const id = await queue.submitCommand(parent, {}, { tenant: "t", context: { user_id: "u" } });
  await expect
    .poll(() => queue.getCommandStatus(id))
    .toMatchObject({ status: "running", progress: { done: 1 } });
  gate.open();
  const { result, progress } = await queue.waitForCommand(id);
  expect(progress).toEqual({ done: 2 });
  expect(await queue.waitForCommand(result.output)).toMatchObject({
    submittedBy: id,
    result: { tenant: "t", userContext: { user_id: "u" } },
  });
});

test("commitWith writes happen with the success only", async () => {
  const { queue, db, define, work } = setUpQueue();
  await db.query("CREATE account:a SET total = 0");
  const pay = define("pay", {
    retry: { waitMin: 1 },
    async handler({ next }, ctx) {
      ctx.commitWith(surql`UPDATE ${new RecordId("account", "a")} SET total += ${1};`);
      if (ctx.attempt === 1) throw new Error("first try");
      if (next === "cancel") await queue.cancelCommand(ctx.commandId);
      if (next === "throw") ctx.commitWith(surql`THROW "refused"`);
    },
  });
  const worker = await work();
  const results = await Promise.all(
    [{}, {}, {}, { next: "cancel" }, { next: "throw" }].map((args) => queue.executeCommand(pay, args)),
  );
  await worker.close();
  expect(results.map(({ status }) => status)).toEqual([
    "completed",
    "completed",
    "completed",
    "canceled",
    "failed",
  ]);
  expect(await db.query("RETURN account:a.total")).toEqual([3]);
});

test("handlers that update one record in transactions are retried quietly, and count once each", async () => {
  const { queue, db, define, work, waitForAll, app } = setUpQueue();
  if (!(await hasTransactions(db))) return;
  await db.query("CREATE counter:own, counter:outcome SET n = 0");
  const increment = async (tx, key) => {
    const id = new RecordId("counter", key);
    const [n] = await tx.query(surql`RETURN ${id}.n`);
    await tx.query(surql`UPDATE ${id} SET n = ${n + 1}`);
  };
  define("own", (_, ctx) => ctx.db.transaction((tx) => increment(tx, "own")));
  define("outcome", async (_, ctx) => {
    await increment(await ctx.transaction(), "outcome");
    ctx.progress("written");
    await ctx.step("during", () => 1);
  });
  await work({ maxTasks: 8 });
  const ids = await queue.submitCommands(
    Array.from({ length: 30 }, (_, n) => ({ app, name: n % 2 ? "own" : "outcome" })),
  );
  expect(await waitForAll(ids)).toMatchObject(
    Array(30).fill({ status: "completed", attempts: 1, errors: [] }),
  );
  expect(await db.query("RETURN [counter:own.n, counter:outcome.n]")).toEqual([[15, 15]]);
});

test("a submit in a transaction commits or vanishes with it", async () => {
  const { queue, db, define, work } = setUpQueue();
  if (!(await hasTransactions(db))) return;
  const greet = define("greet", async (_, ctx) => (await ctx.db.query("SELECT VALUE name FROM person"))[0]);
  await work();
  const signUp = (name, commits) =>
    db.transaction(async (transaction) => {
      await transaction.query(surql`CREATE person SET name = ${name}`);
      const id = await queue.submitCommand(greet, {}, { transaction });
      return commits ? id : Promise.reject(new Error("undone"));
    });
  await expect(signUp("lost", false)).rejects.toThrow("undone");
  expect((await queue.waitForCommand(await signUp("kept", true))).result).toEqual(["kept"]);
  expect((await queue.listCommands()).commands).toHaveLength(1);
});

test("outcomes and heartbeats do not wait for a pool that handlers have emptied", async () => {
  const { queue, define, work } = setUpQueue();
  const [held, gate] = [createGate(), createGate()];
  const hog = define("hog", (_, ctx) => ctx.db.lease(() => held.open() ?? gate.opened));
  const quick = define("quick", () => 1);
  await work({ pool: { maxConnections: 1 } });
  await queue.submitCommand(hog, {});
  await held.opened;
  expect((await queue.executeCommand(quick, {})).status).toBe("completed");
  gate.open();
});
