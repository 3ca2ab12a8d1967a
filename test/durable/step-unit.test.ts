import { surql } from "surreal-commands/db";
import { expect, test } from "vitest";
import { startProxy } from "../support/proxy.ts";
import { createGate, setUpQueue } from "../support/queue.ts";
import { hasTransactions } from "../support/transactions.ts";

const retry = { maxAttempts: 2, waitMin: "1ms" };

test("parallel steps' transactions on one record each count once, and spend no attempt", async () => {
  const { queue, db, define, work } = setUpQueue();
  if (!(await hasTransactions(db))) return;
  await db.query("CREATE counter:a SET n = 0");
  const child = define("child", () => {});
  const add = async (ctx) => {
    const transaction = await ctx.transaction();
    const [n] = await transaction.query("RETURN counter:a.n");
    await transaction.query(surql`UPDATE counter:a SET n = ${n + 1}`);
    await ctx.submit(child, {});
    return n;
  };
  const job = define("job", async (_, ctx) => {
    const seen = await Promise.all([0, 1, 2, 3].map((n) => ctx.step(`add ${n}`, () => add(ctx))));
    await ctx.sleep("nap", "80ms");
    return seen.toSorted();
  });
  await work();
  expect(await queue.executeCommand(job, {})).toMatchObject({ result: [0, 1, 2, 3], attempts: 1 });
  expect(await db.query("RETURN counter:a.n")).toEqual([4]);
  expect((await queue.listCommands({ name: "child" })).commands).toHaveLength(4);
});

test("a step may not write in the handler's transaction, which a wake would undo", async () => {
  const { queue, db, define, work } = setUpQueue();
  if (!(await hasTransactions(db))) return;
  const job = define("job", async (_, ctx) => {
    const transaction = await ctx.transaction();
    await ctx.step("write", () => transaction.query("CREATE note"));
  });
  await work();
  expect((await queue.executeCommand(job, {})).errorMessage).toContain(
    "Call ctx.transaction() within the step",
  );
});

test("a write that the database refuses fails its step, and leaves nothing of it", async () => {
  const { queue, db, define, work } = setUpQueue();
  await db.query("DEFINE TABLE note");
  const child = define("child", () => {});
  const write = async (ctx) => {
    ctx.commitWith(surql`CREATE note`);
    ctx.commitWith(surql`THROW "No funds."`);
    await ctx.submit(child, {});
  };
  const job = define("job", async (_, ctx) => {
    const [refused, beside] = await Promise.allSettled([
      ctx.step("write", () => write(ctx)),
      ctx.step("beside", () => 1),
    ]);
    await ctx.sleep("nap", "80ms");
    return [refused.reason.message, beside.value];
  });
  await work();
  expect((await queue.executeCommand(job, {})).result).toEqual([expect.stringContaining("No funds."), 1]);
  expect(await db.query("SELECT * FROM note; SELECT id FROM command WHERE name = 'child'")).toEqual([[], []]);
});

test.each([
  ["its write", "CREATE note"],
  ["a plain step", "plain"],
])("a step is stored once when the reply to %s is lost", async (_, text) => {
  const { queue, db, define, work, database } = setUpQueue();
  const proxy = await startProxy(database);
  let runs = 0;
  const job = define("job", async (_, ctx) => {
    await ctx.step("write", () => ++runs && ctx.commitWith(surql`CREATE note`));
    await ctx.step("plain", () => ++runs);
  });
  await work(proxy.database);
  const lost = proxy.loseReplyTo(text);
  expect(await queue.executeCommand(job, {})).toMatchObject({ status: "completed", attempts: 1 });
  await lost;
  expect([runs, await db.query("count(SELECT id FROM note)")]).toEqual([2, [1]]);
});

test.each([
  ["waits for its id", (queue, id) => queue.waitForCommand(id)],
  ["waits for its message", (_, __, ctx) => ctx.receive("done")],
  ["has begun to wait", (_, __, ___, early) => early],
])("a step that %s gets its child to run, once over its attempts", async (_, wait) => {
  const { queue, define, work } = setUpQueue();
  let children = 0;
  const child = define("child", ({ to }) => ++children && queue.sendToCommand(to, "done"));
  const job = define("job", {
    retry,
    handler: (_, ctx) =>
      ctx.step("ask", async () => {
        const early = wait.length === 4 && ctx.receive("done");
        await wait(queue, await ctx.submit(child, { to: ctx.commandId }), ctx, early);
        if (ctx.attempt === 1) throw new Error("Once more.");
      }),
  });
  await work();
  expect(await queue.executeCommand(job, {})).toMatchObject({ status: "completed", attempts: 2 });
  expect(children).toBe(1);
});

test("within a step, a unique key gives the id of its holder, and an id always leads somewhere", async () => {
  const { queue, define, work, app } = setUpQueue();
  const [submitted, gate] = [createGate(), createGate()];
  const job = define("job", (_, ctx) =>
    ctx.step("submit", async () => {
      const ids = [];
      for (const unique of ["held", "free", "free", "raced"])
        ids.push(await ctx.submit(app, "unserved", {}, { unique }));
      submitted.open();
      await gate.opened;
      return ids;
    }),
  );
  const held = await queue.submitCommand(app, "unserved", {}, { unique: "held" });
  await work();
  const id = await queue.submitCommand(job, {});
  await submitted.opened;
  const winner = await queue.submitCommand(app, "unserved", {}, { unique: "raced" });
  gate.open();
  const { result } = await queue.waitForCommand(id);
  expect(result.slice(0, 3)).toEqual([held, result[2], result[1]]);
  expect(await queue.getCommandStatuses(result)).toMatchObject([
    ...Array(3).fill({ status: "new" }),
    { status: "canceled", errorMessage: expect.stringContaining(winner) },
  ]);
});
