import { setTimeout as sleep } from "node:timers/promises";
import { ChildFailedError } from "surreal-commands";
import { describe, expect, test } from "vitest";
import { aborted, createGate, setUpQueue } from "../support/queue.ts";

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const reasonOf = async (queue, id) => (await queue.getCommandStatus(id)).waitReason;
const childrenOf = async (queue, id) => (await queue.listSteps(id)).flatMap(({ children }) => children);

test("calls nest, on one slot, and children inherit the tenant, context and tags", async () => {
  const { queue, define, work } = setUpQueue();
  const factorial = define("factorial", async ({ n }, ctx) =>
    n === 1 ? 1 : n * (await ctx.call("rest", factorial, { n: n - 1 })).output,
  );
  await work({ maxTasks: 1 });
  const options = { tenant: "t", context: { by: "me" }, tags: ["sum"] };
  const done = await queue.executeCommand(factorial, { n: 4 }, options);
  expect(done).toMatchObject({ result: { output: 24 }, attempts: 1 });
  const [child] = await childrenOf(queue, done.commandId);
  expect(await queue.getCommandStatus(child)).toMatchObject({ ...options, submittedBy: done.commandId });
});

test("a parent of 2,000 wakes once, and has their results after they are gone", async () => {
  const { queue, define, work, app } = setUpQueue();
  let runs = 0;
  const double = define("double", { keep: "none", handler: ({ n }) => n * 2 });
  const parent = define("parent", async (_, ctx) => {
    runs++;
    const items = times(2000, (n) => ({
      ...(n % 2 ? { command: double } : { app, name: "double" }),
      args: { n },
    }));
    return [await ctx.callAll("none", []), (await ctx.callAll("all", items)).map(({ output }) => output)];
  });
  await Promise.all([work(), work()]);
  expect((await queue.executeCommand(parent, {})).result).toEqual([[], times(2000, (n) => n * 2)]);
  expect(runs).toBe(2);
  expect((await queue.listCommands({ name: "double" })).commands).toEqual([]);
});

test("a child's failure is thrown in the parent, and waiting throws nothing", async () => {
  const { queue, define, work } = setUpQueue();
  const caught = [];
  const child = define("child", {
    retry: { maxAttempts: 2, waitMin: "1ms" },
    handler: ({ ok }) => ok ?? Promise.reject(new Error("no luck")),
  });
  const parent = define("parent", async (_, ctx) => {
    await ctx.call("one", child, {}).catch((error) => caught.push(error));
    const items = [{ ok: 1 }, {}].map((args) => ({ command: child, args }));
    return ctx.callAll("both", items, { settled: true });
  });
  await work();
  expect((await queue.executeCommand(parent, {})).result).toMatchObject([
    { status: "completed", result: { output: 1 } },
    { status: "failed", errorMessage: "no luck" },
  ]);
  // Once for each run of the handler.
  const messages = caught.map((error) => error instanceof ChildFailedError && error.errorMessage);
  expect(new Set(messages)).toEqual(new Set(["no luck"]));
});

test("calls, steps and sleeps go on in parallel, each branch as soon as it can", async () => {
  const { queue, define, work } = setUpQueue();
  const [gate, order] = [createGate(), []];
  const child = define("child", ({ slow }) => slow && gate.opened);
  const parent = define("parent", (_, { call, step, sleep: nap }) =>
    Promise.all([
      call("slow", child, { slow: true }).then(() => step("last", () => order.push("last"))),
      call("quick", child, {}).then(() => step("after", () => order.push("after"))),
      nap("nap", "20ms").then(() => step("rested", () => order.push("rested"))),
    ]),
  );
  await work();
  const id = await queue.submitCommand(parent, {});
  await expect.poll(() => order.toSorted()).toEqual(["after", "rested"]);
  gate.open(1);
  expect((await queue.waitForCommand(id)).status).toBe("completed");
  expect(order).toHaveLength(3);
});

test("a call within a step frees the slot too", async () => {
  const { queue, define, work } = setUpQueue();
  const child = define("child", () => 7);
  const parent = define("parent", (_, ctx) => ctx.step("outer", () => ctx.call("inner", child, {})));
  await work({ maxTasks: 1 });
  expect((await queue.executeCommand(parent, {})).result).toEqual({ output: 7 });
});

describe.each([
  ["cancelCommand", ({ queue }, id) => queue.cancelCommand(id)],
  ["plain SurrealQL", ({ db }, id) => db.query(`UPDATE ${id} SET status = 'canceled'`)],
])("a cancel by %s", (_, cancel) => {
  test("reaches the grandchildren, and a retry brings them back", async () => {
    const setup = setUpQueue();
    const { queue, define, work, statusOf } = setup;
    const [started, stopped] = [createGate(), createGate()];
    let runs = 0;
    const leaf = define("leaf", async (_, ctx) => {
      if (runs++ > 0) return "done";
      started.open(ctx.commandId);
      stopped.open(await aborted(ctx));
    });
    const middle = define("middle", (_, ctx) => ctx.call("leaf", leaf, {}));
    const top = define("top", (_, ctx) => ctx.call("middle", middle, {}));
    await work();
    const id = await queue.submitCommand(top, {});
    const leafId = await started.opened;
    await cancel(setup, id);
    await stopped.opened;
    expect(await statusOf(leafId)).toBe("canceled");

    await queue.retryCommand(id);
    expect((await queue.waitForCommand(id)).result).toEqual({ output: "done" });
    expect(await statusOf(leafId)).toBe("completed");
  });
});

test("a child that is deleted or expires does not strand its parent", async () => {
  const { queue, define, work, app, db } = setUpQueue();
  const items = [{}, { expiresIn: "1ms" }].map((options) => ({ app, name: "unserved", ...options }));
  const parent = define("parent", (_, ctx) => ctx.callAll("all", items, { settled: true }));
  await work();
  const id = await queue.submitCommand(parent, {});
  await expect.poll(() => reasonOf(queue, id)).toBe("child");
  await db.query(`DELETE ${(await childrenOf(queue, id))[0]}`);
  expect((await queue.waitForCommand(id)).result.map(({ errorMessage }) => errorMessage)).toEqual([
    "It was removed.",
    "It expired before it could start.",
  ]);
});

test("retrying a parent runs only its failed children again, also one that was purged", async () => {
  const { queue, define, work, db } = setUpQueue();
  const runs = [];
  let isBroken = true;
  const child = define("child", ({ n }) =>
    runs.push(n) && n > 0 && isBroken ? Promise.reject(new Error("down")) : n,
  );
  const parent = define("parent", {
    retry: { maxAttempts: 5, waitMin: "1ms" },
    handler: (_, ctx) =>
      ctx.callAll(
        "all",
        times(3, (n) => ({ command: child, args: { n } })),
      ),
  });
  await work();
  const { commandId: id, ...failed } = await queue.executeCommand(parent, {});
  expect(failed).toMatchObject({
    status: "failed",
    attempts: 1,
    errorMessage: expect.stringContaining("down"),
  });
  expect(await queue.listSteps(id)).toMatchObject([{ kind: "call", status: "failed", errorMessage: "down" }]);

  isBroken = false;
  await db.query(`DELETE ${(await childrenOf(queue, id))[2]}`);
  await queue.retryCommand(id);
  expect((await queue.waitForCommand(id)).result).toEqual(times(3, (output) => ({ output })));
  expect(runs.toSorted()).toEqual([0, 1, 1, 2, 2]);
});

test("a failure that the parent has acted on stays one, whatever becomes of the child", async () => {
  const { queue, define, work } = setUpQueue();
  let isBroken = true;
  const child = define("child", () => (isBroken ? Promise.reject(new Error("down")) : "fine"));
  const parent = define("parent", async (_, ctx) => {
    const path = await ctx.call("try", child, {}).catch(() => ctx.step("fall back", () => "fallback"));
    if (isBroken) throw new Error("later");
    return path;
  });
  await work();
  const { commandId: id } = await queue.executeCommand(parent, {});
  isBroken = false;
  const [childId] = await childrenOf(queue, id);
  await queue.retryCommand(childId);
  await queue.waitForCommand(childId);
  await queue.retryCommand(id);
  expect((await queue.waitForCommand(id)).result).toEqual({ output: "fallback" });
});

test("parents that call one unique key share its child, which outlives the cancel of one", async () => {
  const { queue, define, work, waitForAll } = setUpQueue();
  const [started, gate] = [createGate(), createGate()];
  let runs = 0;
  const child = define("child", {
    unique: () => "k",
    keep: "none",
    handler() {
      started.open(runs++);
      return gate.opened;
    },
  });
  const parent = define("parent", (_, ctx) => ctx.call("child", child, {}));
  await work();
  const first = await queue.submitCommand(parent, {});
  await started.opened;
  const others = await Promise.all(times(2, () => queue.submitCommand(parent, {})));
  for (const id of [first, ...others]) await expect.poll(() => reasonOf(queue, id)).toBe("child");
  await queue.cancelCommand(first);
  gate.open("shared");
  expect((await waitForAll(others)).map(({ result }) => result.output)).toEqual(["shared", "shared"]);
  expect(runs).toBe(1);
});

test("a child that ends as its parent goes to sleep still wakes it, and purging leaves nothing", async () => {
  const { queue, define, work, app, waitForAll, db } = setUpQueue();
  const child = define("child", ({ n }) => n);
  define("parent", async ({ n }, ctx) => {
    const [result] = await Promise.all([
      ctx.call("child", child, { n }),
      ctx.step("busy", () => sleep(n % 20)),
    ]);
    return result;
  });
  await Promise.all([work({ maxTasks: 20 }), work({ maxTasks: 20 })]);
  const ids = await queue.submitCommands(times(200, (n) => ({ app, name: "parent", args: { n } })));
  expect((await waitForAll(ids)).map(({ result }) => result.output)).toEqual(times(200, (n) => n));
  expect(await queue.purgeCommands({ status: "completed" })).toBe(400);
  expect(await db.query("SELECT id FROM command_mail, command_asleep, command_step")).toEqual([[]]);
});
