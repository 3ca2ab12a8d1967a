import { workflow } from "surreal-commands";
import { expect, test } from "vitest";
import { z } from "zod";
import { setUpQueue } from "../support/queue.ts";

function setUpArithmetic() {
  const context = setUpQueue();
  const { define } = context;
  return {
    ...context,
    double: define("double", { input: z.object({ n: z.number() }), handler: ({ n }) => ({ n: n * 2 }) }),
    sum: define("sum", {
      input: z.object({ parts: z.array(z.number()) }),
      handler: ({ parts }) => ({ n: parts.reduce((a, b) => a + b) }),
    }),
    report: define("report", (_, { parents }) => parents.map(({ status }) => status)),
  };
}

test("results flow through a chain, a fan-out and a fan-in", async () => {
  const { queue, work, double, sum } = setUpArithmetic();
  await Promise.all([work(), work()]);
  const flow = workflow();
  const root = flow.add(double, { n: 1 });
  const chained = flow.add(double, root.result);
  const fanned = Array.from({ length: 300 }, () => flow.add(double, { n: chained.result.n }));
  const total = flow.add(sum, { parts: [root.result.n, ...fanned.map(({ result }) => result.n)] });
  const ids = await queue.submitWorkflow(flow);
  expect([ids[0], ids.at(-1), ids.length]).toEqual([root.id, total.id, 303]);
  expect((await queue.waitForCommand(total.id)).result).toEqual({ n: 2 + 300 * 8 });
  expect(await queue.getCommandStatus(chained.id)).toMatchObject({
    parents: [root.id],
    dependants: fanned.map(({ id }) => id),
  });
});

test("a failed parent cancels its dependants, unless they opt to run; retrying it resumes them", async () => {
  const { queue, define, work, double, report, waitForAll } = setUpArithmetic();
  const source = define("source", ({ n }) => (n ? { n } : Promise.reject(new Error("no n"))));
  await work();
  const flow = workflow();
  const [bad, good] = [flow.add(source, {}), flow.add(source, { n: 1 })];
  const child = flow.add(double, bad.result).after(good);
  const grandchild = flow.add(double, child.result);
  const cleanUp = flow.add(report, {}, { runOnParentFailure: true }).after([good, bad, grandchild]);
  await queue.submitWorkflow(flow);
  expect(await waitForAll([child.id, grandchild.id, cleanUp.id])).toMatchObject([
    { status: "canceled", errorMessage: `Its parent ${bad.id} failed.` },
    { status: "canceled", errorMessage: `Its parent ${child.id} was canceled.` },
    { status: "completed", result: ["completed", "failed", "canceled"] },
  ]);

  expect(await queue.retryCommand(bad.id, { args: { n: 5 } })).toEqual([bad.id, child.id, grandchild.id]);
  expect((await queue.waitForCommand(grandchild.id)).result).toEqual({ n: 20 });
});

test("a dependant keeps its own delay, and a canceled parent cancels it", async () => {
  const { queue, work, double } = setUpArithmetic();
  const flow = workflow();
  const delayed = flow.add(double, flow.add(double, { n: 1 }).result, { delay: "1500ms" });
  const never = flow.add("nobody", "serves");
  const orphan = flow.add(double, { n: 1 }).after(never);
  await queue.submitWorkflow(flow);
  await queue.cancelCommand(never.id);
  await work();
  expect((await queue.waitForCommand(orphan.id)).status).toBe("canceled");
  const { started, created } = await queue.waitForCommand(delayed.id);
  expect(started - created).toBeGreaterThanOrEqual(1500);
});

test("a cycle, a foreign parent or one bad command stores nothing", async () => {
  const { queue, double, app } = setUpArithmetic();
  const [cyclic, foreign, invalid] = [workflow(), workflow(), workflow()];
  const first = cyclic.add(double, { n: 1 });
  first.after(cyclic.add(double, first.result));
  foreign.add(double, first.result);
  invalid.add(double, { n: 1 });
  invalid.add(double, { n: "one" });
  await expect(queue.submitWorkflow(cyclic)).rejects.toThrow(
    `it has a cycle, so these could never start: ${app}.double`,
  );
  await expect(queue.submitWorkflow(foreign)).rejects.toThrow("is not part of it");
  await expect(queue.submitWorkflow(invalid)).rejects.toThrow("args.n must be a number");
  expect(() => `${first.result.n}`).toThrow("does not exist yet");
  expect((await queue.listCommands()).commands).toEqual([]);
});

test("follow-ups are stored with the outcome, and see it", async () => {
  const { queue, define, work, app } = setUpArithmetic();
  const follow = (tag) => ({ app, name: "follow", args: { tag } });
  define("follow", ({ tag }, { parents: [parent], tenant }) => ({
    tag,
    tenant,
    status: parent.status,
    result: parent.result,
  }));
  const task = define("task", {
    onFailure: follow("declared"),
    retry: { maxAttempts: 2, waitMin: 1 },
    handler: ({ ok }) => ok ?? Promise.reject(new Error()),
  });
  await work();
  const followUpOf = async (args) => {
    const { dependants } = await queue.executeCommand(task, args, {
      onSuccess: follow("given"),
      tenant: "t",
    });
    expect(dependants).toHaveLength(1);
    return (await queue.waitForCommand(dependants[0])).result;
  };
  expect(await followUpOf({ ok: [1] })).toEqual({
    tag: "given",
    tenant: "t",
    status: "completed",
    result: [1],
  });
  expect(await followUpOf({})).toEqual({ tag: "declared", tenant: "t", status: "failed" });
});
