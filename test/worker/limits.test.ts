import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { sized } from "../support/length.ts";
import { createGate, setUpQueue } from "../support/queue.ts";
import { setUpWorkers } from "../support/worker-process.ts";

/** A handler that records the most that ran at once, for each key. None ends before its key has reached `least`. */
function peakMeter(keyOf, ms, least = {}) {
  const [now, peaks] = [{}, {}];
  async function handler(args, ctx) {
    const key = keyOf(args, ctx);
    now[key] = (now[key] ?? 0) + 1;
    peaks[key] = Math.max(peaks[key] ?? 0, now[key]);
    do await sleep(ms);
    while (peaks[key] < least[key] && !ctx.signal.aborted);
    now[key]--;
  }
  return { peaks, handler };
}

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

test("concurrency holds across workers, for a command and for a tenant", async () => {
  const { queue, define, work, app, waitForAll } = setUpQueue();
  const { peaks, handler } = peakMeter((_, ctx) => ctx.tenant ?? ctx.commandName, 15, {
    three: 3,
    capped: 2,
  });
  define("three", { concurrency: 3, handler });
  define("free", handler);
  await queue.setTenantPolicy("capped", { concurrency: 2 });
  await queue.setTenantPolicy("*", { concurrency: 1 });
  await Promise.all(times(3, () => work({ maxTasks: 10 })));
  const kinds = [{ name: "three" }, { name: "free", tenant: "capped" }, { name: "free", tenant: "other" }];
  await waitForAll(await queue.submitCommands(times(120, (n) => ({ app, ...kinds[n % 3] }))));
  expect(peaks).toEqual({ three: 3, capped: 2, other: 1 });
});

test("concurrency per key holds across processes whose submitter knows no definition", async () => {
  const { cwd, spawn, submitMany, waitForAll, events } = setUpWorkers();
  await Promise.all(times(3, () => spawn({ env: { SURREAL_COMMANDS_DEAD_AFTER: "" } })));
  const ids = await submitMany(240, "limited", (n) => ({ key: n % 4, ms: n % 3, until: "go" }));
  await expect.poll(() => events("start").length).toBeGreaterThanOrEqual(8);
  writeFileSync(join(cwd, "go"), "");
  await waitForAll(ids);
  const [now, peaks] = [
    [0, 0, 0, 0],
    [0, 0, 0, 0],
  ];
  for (const { event, id } of events()) {
    const key = ids.indexOf(id) % 4;
    now[key] += event === "start" ? 1 : -1;
    peaks[key] = Math.max(peaks[key], now[key]);
  }
  expect(peaks).toEqual([2, 2, 2, 2]);
  expect(events("start")).toHaveLength(240);
});

test("a saturated key holds up no other key", async () => {
  const { queue, define, work, app } = setUpQueue();
  const gate = createGate();
  const keyed = define("keyed", {
    concurrency: { limit: 1, key: ({ key }) => key },
    handler: ({ key }) => key === "hot" && gate.opened,
  });
  await queue.submitCommands(times(3000, () => ({ app, name: "keyed", args: { key: "hot" } })));
  await work({ maxTasks: 2 });
  expect((await queue.executeCommand(keyed, { key: "cold" })).status).toBe("completed");
  expect((await queue.listCommands({ status: "running" })).commands).toHaveLength(1);
});

test("a handler that outlives its timeout keeps its permit", async () => {
  const { queue, define, work } = setUpQueue();
  const { peaks, handler } = peakMeter(() => "all", 150);
  const slow = define("slow", { concurrency: 1, timeout: "20ms", handler });
  await Promise.all([work(), work()]);
  expect(await Promise.all(times(3, () => queue.executeCommand(slow, {})))).toMatchObject(
    Array(3).fill({ status: "failed" }),
  );
  expect(peaks).toEqual({ all: 1 });
});

test("a rate limit holds in every window, across processes", async () => {
  const { spawn, submitMany, waitForAll } = setUpWorkers();
  await Promise.all(times(2, () => spawn()));
  const starts = (await waitForAll(await submitMany(15, "rated")))
    .map(({ started }) => Number(started))
    .sort();
  // Starts are counted a moment before their claim, so two windows are the exact thing to compare.
  for (let n = 10; n < starts.length; n++) expect(starts[n] - starts[n - 10]).toBeGreaterThan(1000);
  expect(starts[5] - starts[0]).toBeGreaterThan(500);
});

test("workers that race for one command spend one start, and each key has its own rate", async () => {
  const { queue, define, work } = setUpQueue();
  const mail = define("mail", { rateLimit: { limit: 4, period: "1h", key: ({ to }) => to }, handler() {} });
  await Promise.all(times(3, () => work()));
  for (let n = 0; n < 4; n++) await queue.executeCommand(mail, { to: "a" });
  const over = await queue.submitCommand(mail, { to: "a" });
  await queue.executeCommand(mail, { to: "b" });
  await expect(queue.waitForCommand(over, { timeout: "300ms" })).rejects.toMatchObject({ code: "TIMEOUT" });
});

test("one tenant's backlog does not hold up another's one command", async () => {
  const { queue, define, work, app } = setUpQueue();
  let big = 0;
  const task = define("task", async (_, { tenant }) => (tenant === "big" ? sleep(5, big++) : big));
  await queue.submitCommands(times(sized(10_000, 100_000), () => ({ app, name: "task", tenant: "big" })));
  await work();
  await expect.poll(() => big).toBeGreaterThan(20);
  const id = await queue.submitCommand(task, {}, { tenant: "small" });
  const before = big;
  // Five slots of 5 ms start at most 1,000 in a second.
  expect((await queue.waitForCommand(id)).result.output - before).toBeLessThan(200);
});

test("tenants take turns by weight", async () => {
  const { queue, define, work, app, waitForAll } = setUpQueue();
  const order = [];
  define("task", (_, { tenant }) => sleep(51, order.push(tenant)));
  await queue.setTenantPolicy("c", { weight: 3 });
  const ids = await queue.submitCommands(
    [..."aaabbbccccccccc"].map((tenant) => ({ app, name: "task", tenant })),
  );
  await work({ maxTasks: 1 });
  await waitForAll(ids);
  expect(order.join("")).toBe("abcccabcccabccc");
});

test("thousands of tenants are all served", async () => {
  const { queue, define, work, app, waitForAll } = setUpQueue();
  define("task", (_, { tenant }) => tenant);
  const ids = await queue.submitCommands(times(3000, (n) => ({ app, name: "task", tenant: `t${n}` })));
  await Promise.all([work(), work()]);
  expect((await waitForAll(ids)).map(({ result }) => result.output)).toEqual(times(3000, (n) => `t${n}`));
});
