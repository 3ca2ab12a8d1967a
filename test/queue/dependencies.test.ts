import { workflow } from "surreal-commands";
import { expect, test } from "vitest";
import { recount } from "../../src/queue/health/recount.ts";
import { advanceClock } from "../../src/queue/time.ts";
import { sized } from "../support/length.ts";
import { aborted, createGate, setUpQueue } from "../support/queue.ts";

/** A command that fails while its `name` argument is in `broken`. */
function setUp(options = {}) {
  const context = setUpQueue();
  const broken = new Set();
  const job = context.define("job", {
    ...options,
    handler: ({ name, got }) => (broken.has(name) ? Promise.reject(new Error("broken")) : { name, got }),
  });
  const statuses = async (...nodes) =>
    (await context.queue.getCommandStatuses(nodes.map(({ id }) => id))).map((found) => found?.status);
  return { ...context, broken, job, statuses };
}

test("a parent that is retried the moment it fails always brings its dependant back", async () => {
  const { queue, db, work, broken, job } = setUp();
  await Promise.all([work(), work()]);
  const once = async (name) => {
    const flow = workflow();
    const parent = flow.add(job, { name });
    const dependant = flow.add(job, {}).after(parent);
    broken.add(name);
    await queue.submitWorkflow(flow);
    await queue.waitForCommand(parent.id);
    broken.delete(name);
    expect(await queue.retryCommand(parent.id)).toEqual([parent.id, dependant.id]);
    return (await queue.waitForCommand(dependant.id)).status;
  };
  expect(await Promise.all(Array.from({ length: 40 }, (_, name) => once(name)))).toEqual(
    Array(40).fill("completed"),
  );
  expect(await recount(db)).toBe(0);
  expect(await db.query("SELECT * FROM command_blocked")).toEqual([[]]);
});

test("a retry brings back exactly what the failure stopped", async () => {
  const { queue, work, broken, job, statuses } = setUp();
  const flow = workflow();
  const [a, b] = ["a", "b"].map((name) => broken.add(name) && flow.add(job, { name }));
  const [both, unwanted] = [flow.add(job, {}).after(a, b), flow.add(job, {}).after(a)];
  // Longer than one transaction follows a failure.
  const chain = [both];
  while (chain.length < 25) chain.push(flow.add(job, {}).after(chain.at(-1)));
  await queue.submitWorkflow(flow);
  await queue.cancelCommand(unwanted.id);
  await work();
  await Promise.all([a, b, chain.at(-1)].map(({ id }) => queue.waitForCommand(id)));
  broken.clear();

  expect(await queue.retryCommand(both.id)).toEqual([]);
  expect(await queue.retryCommand(a.id)).toEqual([a.id]);
  expect(await queue.retryCommand(b.id)).toEqual([b, ...chain].map(({ id }) => id));
  await queue.waitForCommand(chain.at(-1).id);
  expect(await statuses(unwanted, ...chain)).toEqual(["canceled", ...Array(25).fill("completed")]);
  await queue.retryCommand(unwanted.id);
  expect((await queue.waitForCommand(unwanted.id)).status).toBe("completed");
});

test("a dependant that is due tomorrow stays so through its parent's failure and retry", async () => {
  const { queue, db, work, broken, job, statuses } = setUp();
  const flow = workflow();
  const parent = flow.add(job, { name: "a" });
  const [later, sooner] = [{ delay: "1d" }, {}].map((options) => flow.add(job, {}, options).after(parent));
  broken.add("a");
  await queue.submitWorkflow(flow);
  await work();
  await queue.waitForCommand(later.id);
  broken.clear();
  await queue.retryCommand(parent.id);
  await queue.waitForCommand(sooner.id);
  expect(await statuses(later)).toEqual(["new"]);
  await advanceClock(db, 864e5);
  expect((await queue.waitForCommand(later.id)).status).toBe("completed");
});

test("a result that a retry would need outlasts its keep, and then goes", async () => {
  const { queue, db, define, work, broken, job, statuses } = setUp();
  const flow = workflow();
  const brief = flow.add(define("brief", { keep: "none", handler: () => ({ n: 7 }) }), {});
  const flaky = flow.add(job, { name: "b" });
  const last = flow.add(job, { got: brief.result.n }).after(flaky);
  broken.add("b");
  await queue.submitWorkflow(flow);
  await work();
  await Promise.all([brief, last].map(({ id }) => queue.waitForCommand(id)));
  expect(await queue.purgeCommands({ status: "completed" })).toBe(0);

  broken.clear();
  await queue.retryCommand(flaky.id);
  expect((await queue.waitForCommand(last.id)).result).toEqual({ got: 7 });
  await advanceClock(db, 2 * 36e5);
  await expect.poll(() => statuses(brief)).toEqual([undefined]);
  expect(await recount(db)).toBe(0);
});

test("another client's cancel, retry or delete of a parent reaches its dependants", async () => {
  const { queue, db, work, job, statuses } = setUp();
  const flow = workflow();
  const parents = [0, 1].map(() => flow.add(job, {}, { delay: "1h" }));
  const [first, second] = parents.map((parent) => flow.add(job, {}).after(parent));
  await queue.submitWorkflow(flow);
  await work();
  await db.query(`UPDATE ${parents[0].id} SET status = 'canceled'; DELETE ${parents[1].id}`);
  expect((await queue.waitForCommand(first.id)).errorMessage).toBe(
    `Its parent ${parents[0].id} was canceled.`,
  );
  expect((await queue.waitForCommand(second.id)).errorMessage).toBe(
    `Its parent ${parents[1].id} was removed.`,
  );

  await db.query(`UPDATE ${parents[0].id} SET status = 'new', run_at = NONE`);
  await queue.waitForCommand(parents[0].id);
  await queue.retryCommand([first.id, second.id]);
  await queue.waitForCommand(first.id);
  expect(await statuses(first, second)).toEqual(["completed", "canceled"]);
  expect(await recount(db)).toBe(0);
});

test("a workflow that is submitted after REMOVE TABLE runs", async () => {
  const { queue, db, work, job } = setUp();
  await queue.listSchedules();
  await db.query("REMOVE TABLE command");
  const flow = workflow();
  const last = flow.add(job, { got: flow.add(job, { name: "a" }).result.name });
  await queue.submitWorkflow(flow);
  await work();
  expect((await queue.waitForCommand(last.id)).result).toEqual({ got: "a" });
});

test("a workflow of thousands of records is stored in one transaction", async () => {
  const { queue, db, job } = setUp();
  const flow = workflow();
  const pairs = sized(1500, 7000);
  for (let pair = 0; pair < pairs; pair++) flow.add(job, {}).after(flow.add(job, {}));
  expect(await queue.submitWorkflow(flow)).toHaveLength(2 * pairs);
  expect(await db.query("count(SELECT id FROM command_blocked)")).toEqual([pairs]);
});

test("a dependant that is canceled as it runs, and retried, does not wait for its parents again", async () => {
  const { queue, define, work, app } = setUpQueue();
  const running = createGate();
  let isFirst = true;
  const cleanUp = define("cleanUp", async (_, ctx) => {
    if (!isFirst) return;
    isFirst = false;
    running.open();
    await aborted(ctx);
  });
  const flow = workflow();
  const parent = flow.add(app, "unserved", {});
  const child = flow.add(cleanUp, {}, { runOnParentFailure: true }).after(parent);
  await queue.submitWorkflow(flow);
  await queue.cancelCommand(parent.id);
  await work();
  await running.opened;
  await queue.retryCommand(parent.id);
  await queue.cancelCommand(child.id);
  await queue.retryCommand(child.id);
  expect((await queue.waitForCommand(child.id, { timeout: "60s" })).status).toBe("completed");
});
