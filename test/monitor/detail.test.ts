import { workflow } from "surreal-commands";
import { expect, test } from "vitest";
import { readDetail } from "../../src/monitor/detail.ts";
import { aborted, setUpQueue } from "../support/queue.ts";

test("a waiting command says why", async () => {
  const { app, db, queue, define, work } = setUpQueue();
  const hold = (_, ctx) => aborted(ctx);
  define("resize", () => {});
  define("flaky", {
    retry: { maxAttempts: 2, waitStrategy: "fixed", waitTime: "1h" },
    handler: () => Promise.reject(new Error("no")),
  });
  define("nap", (_, ctx) => ctx.snooze("1h"));
  define("single", { concurrency: { limit: 1, key: ({ key }) => key }, handler: hold });
  define("rated", { rateLimit: { limit: 1, period: "1h" }, handler() {} });
  define("held", hold);
  await queue.pauseCommands(app, "resize");
  await queue.setTenantPolicy("car", { concurrency: 1 });
  const second = async (item) =>
    (
      await queue.submitCommands([
        { app, ...item },
        { app, ...item },
      ])
    )[1];
  const flow = workflow();
  const parent = flow.add(app, "resize");
  const cases = [
    [flow.add(app, "resize").after(parent).id, "blocked", `Blocked by its parent ${parent.id} (new).`],
    [parent.id, "paused", `${app}.resize`],
    [await queue.submitCommand(app, "held", {}, { delay: "1h" }), "delayed", "Not due"],
    [await queue.submitCommand(app, "flaky"), "backoff", "attempt 2"],
    [await queue.submitCommand(app, "nap"), "snoozed", "wakes in"],
    [await queue.submitCommand(app, "reszie"), "unserved", `nearest known name is ${app}.resize`],
    [await second({ name: "single", args: { key: "k" } }), "limited", "concurrency limit of 1"],
    [await second({ name: "rated" }), "limited", "rate limit of 1 per 1h"],
    [await second({ name: "held", tenant: "car" }), "limited", "tenant's limit of 1"],
  ];
  await queue.submitWorkflow(flow);
  await work();
  for (const [id, reason, words] of cases)
    await expect
      .poll(async () => (await readDetail(db, id)).waiting)
      .toMatchObject({ reason, message: expect.stringContaining(words) });
});

test("the graph holds parents, dependants and children, and no other tenant's", async () => {
  const { app, db, queue, define, work, waitForAll } = setUpQueue();
  define("leaf", () => {});
  define("spawn", async (_, ctx) => [
    await ctx.submit(app, "leaf"),
    await ctx.submit(app, "leaf", {}, { tenant: "cat" }),
  ]);
  const flow = workflow();
  const first = flow.add(app, "spawn", {}, { tenant: "car" });
  const last = flow.add(app, "leaf", {}, { tenant: "car" }).after(first);
  await work();
  const [{ result: children }] = await waitForAll(await queue.submitWorkflow(flow));

  expect((await readDetail(db, last.id)).workflow.nodes).toHaveLength(4);
  expect((await readDetail(db, last.id, { tenant: "car" })).workflow.edges).toEqual([
    { from: first.id, to: last.id, kind: "dependant" },
    { from: first.id, to: children[0], kind: "child" },
  ]);
  await expect(readDetail(db, last.id, { tenant: "cat" })).rejects.toMatchObject({ code: "NOT_FOUND" });
});

test("arguments show the parents' results that exist, and no other tenant's", async () => {
  const { app, db, queue, define, work, waitForAll } = setUpQueue();
  const echo = define("echo", (args) => args);
  const flow = workflow();
  const [own, foreign] = ["car", "cat"].map((tenant) => flow.add(echo, { tenant }, { tenant }));
  const pending = flow.add(app, "unserved", {}, { tenant: "car" });
  const args = { own: [own.result.tenant], foreign: foreign.result, pending: pending.result };
  const last = flow.add(echo, args, { tenant: "car" });
  await queue.submitWorkflow(flow);
  await work();
  await waitForAll([own.id, foreign.id]);
  const argsIn = async (scope) => (await readDetail(db, last.id, scope)).command.args;
  expect(await argsIn()).toEqual({ own: ["car"], foreign: { tenant: "cat" }, pending: null });
  expect(await argsIn({ tenant: "car" })).toEqual({ own: ["car"], foreign: null, pending: null });
  expect((await readDetail(db, last.id)).command.isComplete()).toBe(false);
});
