import { AsyncLocalStorage } from "node:async_hooks";
import { batchCommand, registry, workflow } from "surreal-commands";
import { expect, onTestFinished, test } from "vitest";
import { setUpQueue } from "../support/queue.ts";

const use = (middleware) => onTestFinished(registry.use(middleware));

test("middleware wraps submits and runs, the first outermost", async () => {
  const { queue, define, work } = setUpQueue();
  const [storage, order] = [new AsyncLocalStorage(), []];
  for (const name of ["a", "b"])
    use({
      submit: (submission, next) =>
        next({ ...submission, context: { path: (submission.context?.path ?? "") + name } }),
      async run(ctx, next) {
        order.push(`in ${name}`);
        return storage.run(ctx.userContext, next).finally(() => order.push(`out ${name}`));
      },
    });
  const task = define("task", () => storage.getStore());
  await work();
  expect((await queue.executeCommand(task, {})).result).toEqual({ path: "ab" });
  expect(order).toEqual(["in a", "in b", "out b", "out a"]);
});

test("it sees bulk submits, workflows and children, and its finally runs when a command goes to sleep", async () => {
  const { queue, define, work, app, waitForAll } = setUpQueue();
  const submitted = [];
  let open = 0;
  use({
    submit: async (submission, next) => {
      const id = await next({ ...submission, priority: 3 });
      submitted.push(id);
      return id;
    },
    run(_, next) {
      open++;
      return next().finally(() => open--);
    },
  });
  const child = define("child", () => {});
  const parent = define("parent", async (_, ctx) => {
    await ctx.submit(child, {});
    await ctx.callAll("two", [{ command: child }, { command: child }]);
  });
  const flow = workflow();
  flow.add(parent, {}).after(flow.add(child, {}));
  await work();
  await waitForAll([
    ...(await queue.submitWorkflow(flow)),
    ...(await queue.submitCommands([{ app, name: "child" }])),
  ]);
  const { commands } = await queue.listCommands();
  expect(submitted.toSorted()).toEqual(commands.map(({ commandId }) => commandId).toSorted());
  expect(commands.map(({ priority }) => priority)).toEqual(Array(6).fill(3));
  await expect.poll(() => open).toBe(0);
});

test("one that refuses a command of a workflow stores none of it", async () => {
  const { queue, app } = setUpQueue();
  use({
    submit: (submission, next) =>
      submission.name === "bad" ? Promise.reject(new Error("not allowed")) : next(submission),
  });
  const flow = workflow();
  flow.add(app, "bad").after(flow.add(app, "good"));
  await expect(queue.submitWorkflow(flow)).rejects.toThrow("not allowed");
  expect((await queue.listCommands()).commands).toEqual([]);
});

test("one may call the handler again, which finds its steps", async () => {
  const { queue, define, work } = setUpQueue();
  use({ run: (_, next) => next().catch(next) });
  let [steps, calls] = [0, 0];
  const task = define("task", async (_, ctx) => {
    await ctx.step("once", () => ++steps);
    return calls++ === 0 ? Promise.reject(new Error("x")) : steps;
  });
  await work();
  expect(await queue.executeCommand(task, {})).toMatchObject({ attempts: 1, result: { output: 1 } });
});

test("one may have steps and sleeps of its own, around the handler's", async () => {
  const { queue, define, work } = setUpQueue();
  const ran = [];
  const note = (ctx, name) => ctx.step(name, () => ran.push(name));
  use({
    async run(ctx, next) {
      await note(ctx, "before");
      await ctx.sleep("first", "80ms");
      const result = await next();
      await ctx.sleep("last", "80ms");
      await note(ctx, "after");
      return result;
    },
  });
  const task = define("task", (_, ctx) => note(ctx, "handler"));
  await work();
  expect([(await queue.executeCommand(task, {})).result, ran]).toEqual([
    { output: 2 },
    ["before", "handler", "after"],
  ]);
});

test("one may let a handler's submits through one at a time", async () => {
  const { queue, define, work } = setUpQueue();
  let last = Promise.resolve();
  use({ submit: (submission, next) => (last = last.then(() => next(submission))) });
  const child = define("child", () => 1);
  const task = define("task", (_, ctx) =>
    Promise.all([ctx.submit(child, {}), ctx.call("call", child, {}), ctx.submit(child, {})]),
  );
  await work();
  expect((await queue.executeCommand(task, {})).result).toEqual([
    expect.any(String),
    { output: 1 },
    expect.any(String),
  ]);
});

test("it wraps each command of a batch, whose handler is in no one command's context", async () => {
  const { queue, work, app, waitForAll } = setUpQueue();
  const storage = new AsyncLocalStorage();
  use({ run: async (ctx, next) => [ctx.userContext.n, await storage.run(ctx.userContext, next)] });
  const handler = (items) => items.map(() => storage.getStore() ?? items.length);
  const batch = batchCommand("batch", { app, size: 2, handler });
  const ids = await Promise.all([0, 1].map((n) => queue.submitCommand(batch, {}, { context: { n } })));
  await work({ commands: [batch] });
  expect((await waitForAll(ids)).map(({ result }) => result)).toEqual([
    [0, 2],
    [1, 2],
  ]);
});
