import { setTimeout as pause } from "node:timers/promises";
import { expect, test } from "vitest";
import { z } from "zod";
import { readLogs } from "../../src/monitor/logs.ts";
import { parseCommandId } from "../../src/queue/ids.ts";
import { MAX_OPERATIONS } from "../../src/worker/replay/telling.ts";
import { sized } from "../support/length.ts";
import { startProxy } from "../support/proxy.ts";
import { aborted, createGate, setUpQueue } from "../support/queue.ts";

const retry = { maxAttempts: 2, waitMin: "1ms" };
const untilWaiting = (queue, id, reason = "message") =>
  expect.poll(async () => (await queue.getCommandStatus(id)).waitReason).toBe(reason);

async function chunksOf(queue, id) {
  const chunks = [];
  for await (const chunk of queue.streamCommand(id)) chunks.push(chunk);
  return chunks;
}

test("a worker reads each step once, however often the command wakes", async () => {
  const { queue, define, work, database } = setUpQueue();
  const proxy = await startProxy(database);
  const [TURNS, SIZE] = [16, 200_000];
  let runs = 0;
  const chat = define("chat", async (_, ctx) => {
    runs++;
    for (let turn = 0; turn < TURNS; turn++) {
      await ctx.step(`turn ${turn}`, () => "x".repeat(SIZE));
      await ctx.sleep(`pause ${turn}`, "70ms");
    }
  });
  await work(proxy.database);
  expect((await queue.executeCommand(chat, {})).status).toBe("completed");
  expect(runs).toBeGreaterThan(TURNS / 2);
  // Reading all at each wake would be 136 times the size.
  expect(proxy.received()).toBeLessThan(SIZE * 3);
});

test("a worker that has kept a history learns what others have made of it", async () => {
  const { queue, define, work } = setUpQueue();
  let made = 0;
  const job = define("job", async ({ tag }, ctx) => {
    const seen = [await ctx.step("a", () => `${tag}${++made}`), await ctx.step("b", () => `${tag}${++made}`)];
    if (!(await ctx.receive("ok"))) throw new Error(seen.join());
    return seen;
  });
  await work();
  const id = await queue.submitCommand(job, { tag: "x" });
  const answer = async (ok) => {
    await untilWaiting(queue, id);
    await queue.sendToCommand(id, "ok", ok);
    const { result, errorMessage } = await queue.waitForCommand(id);
    return errorMessage || result.join();
  };
  expect(await answer(false)).toBe("x1,x2");
  await queue.retryCommand(id, { fromStep: "b" });
  expect(await answer(false)).toBe("x1,x3");
  await queue.retryCommand(id, { args: { tag: "y" } });
  expect(await answer(true)).toBe("y4,y5");
});

test("a long history is replayed, and one past the limit fails whatever the handler catches", async () => {
  const { queue, define, work } = setUpQueue();
  const count = sized(1200, 20_000);
  const long = define("long", async (_, ctx) => {
    const numbers = await Promise.all(
      Array.from({ length: count }, (_, n) => ctx.step(`step ${n}`, () => n)),
    );
    await ctx.receive("go");
    return numbers.reduce((sum, n) => sum + n);
  });
  const endless = define("endless", {
    retry,
    handler: (_, ctx) =>
      Promise.allSettled(
        Array.from({ length: MAX_OPERATIONS + 1 }, (_, n) => ctx.step(`step ${n}`, () => n)),
      ),
  });
  const first = await work();
  const id = await queue.submitCommand(long, {});
  await untilWaiting(queue, id);
  await first.close();
  await work();
  await queue.sendToCommand(id, "go");
  expect((await queue.waitForCommand(id)).result.output).toBe((count * (count - 1)) / 2);
  expect(await queue.executeCommand(endless, {})).toMatchObject({
    attempts: 1,
    errorMessage: expect.stringContaining("at the limit of 100000"),
  });
});

test("a deploy may add a step, and remove one, while a command sleeps", async () => {
  const { queue, define, work } = setUpQueue();
  let names = ["a", "gone", "b"];
  const ran = [];
  const job = define("job", async (_, ctx) => {
    for (const name of names) await ctx.step(name, () => ran.push(name));
    return [await ctx.receive("go"), await ctx.receive("go")];
  });
  await work();
  const id = await queue.submitCommand(job, {});
  await untilWaiting(queue, id);
  names = ["new", "a", "b"];
  await queue.sendToCommand(id, "go", 1);
  await expect.poll(() => queue.listSteps(id)).toHaveLength(6);
  await queue.sendToCommand(id, "go", 2);
  expect([(await queue.waitForCommand(id)).result, ran]).toEqual([
    [1, 2],
    ["a", "gone", "b", "new"],
  ]);
});

test("a message wins its race against a step that is still at work", async () => {
  const { queue, define, work } = setUpQueue();
  const [started, gate] = [createGate(), createGate()];
  const job = define("job", async (_, ctx) => {
    const winner = await Promise.race([
      ctx.step("slow", () => started.open() ?? gate.opened),
      ctx.receive("stop"),
    ]);
    await ctx.step("let go", () => gate.open("finished"));
    return winner;
  });
  await work();
  const id = await queue.submitCommand(job, {});
  await started.opened;
  await queue.sendToCommand(id, "stop", "stopped");
  expect((await queue.waitForCommand(id)).result.output).toBe("stopped");
});

test("a step's error runs it again in the next attempt, where the retry policy gets the error itself", async () => {
  const { queue, define, work } = setUpQueue();
  const [error, judged] = [Object.assign(new Error("busy"), { request: { id: 7 } }), []];
  const job = define("job", {
    retry: { ...retry, retryOn: [(thrown) => judged.push(thrown) > 0] },
    input: z.object({ key: z.number().default(Math.random) }),
    handler: ({ key }, ctx) =>
      ctx.step("outer", () =>
        ctx.step("inner", () => (ctx.attempt === 1 ? Promise.reject(Object.assign(error, { key })) : key)),
      ),
  });
  await work();
  expect((await queue.executeCommand(job, {})).result.output).toBe(error.key);
  expect(judged).toHaveLength(1);
  expect(judged[0]).toBe(error);
});

test("a default is the same in the next attempt of a handler that has no steps", async () => {
  const { queue, define, work } = setUpQueue();
  const seen = [];
  const job = define("job", {
    retry,
    input: z.object({ key: z.number().default(Math.random), tags: z.array(z.string()).default(() => []) }),
    handler: ({ key, tags }) => Promise.reject(new Error(String(seen.push([key, tags.push("changed")])))),
  });
  await work();
  await queue.executeCommand(job, {});
  expect(seen).toEqual([[expect.any(Number), 1], seen[0]]);
});

test("a failure stands once the step after it has begun, though that is never stored", async () => {
  const { queue, define, work } = setUpQueue();
  const ran = [];
  const job = define("job", {
    retry,
    timeout: "1s",
    handler: (_, ctx) =>
      ctx
        .step("card", () => Promise.reject(new Error(String(ran.push("card")))))
        .catch(() =>
          ctx.step("invoice", () => ran.push("invoice") && ctx.attempt === 1 && aborted(ctx).then(String)),
        ),
  });
  await work();
  expect((await queue.executeCommand(job, {})).status).toBe("completed");
  expect(ran).toEqual(["card", "invoice", "invoice"]);
});

test("a short sleep lasts its time, needs no replay, and is listed", async () => {
  const { queue, define, work } = setUpQueue();
  let runs = 0;
  const job = define("job", async (_, ctx) => {
    const started = await ctx.step("start", () => ++runs && performance.now());
    await ctx.sleep("nap", "30ms");
    return (await ctx.step("end", () => performance.now())) - started;
  });
  const limited = define("limited", { concurrency: 1, handler: (_, ctx) => ctx.sleep("nap", "30ms") });
  await work();
  for (const each of [job, limited]) {
    const { commandId, result, created, updated } = await queue.executeCommand(each, {});
    expect(result.output ?? updated - created).toBeGreaterThanOrEqual(30);
    expect(await queue.listSteps(commandId)).toContainEqual(
      expect.objectContaining({ kind: "sleep", status: "completed", ended: expect.any(Date) }),
    );
  }
  expect(runs).toBe(1);
});

test.each([
  ["the same", ["a", "b", "c"], ["a", "b", "c"]],
  ["something else", ["a", "x"], ["a", "b", "a", "x"]],
  ["less", ["a"], ["a", "b", "a"]],
])("after a worker has stopped in mid-stream, the next may yield %s", async (_, second, whileReading) => {
  const { queue, define, work } = setUpQueue();
  let runs = 0;
  const job = define("job", async function* (_, ctx) {
    ctx.log.info("Begun");
    yield* runs++ === 0 ? ["a", "b"] : second;
    if (runs === 1) await aborted(ctx);
  });
  const first = await work();
  const id = await queue.submitCommand(job, {});
  const seen = [];
  const reading = (async () => {
    for await (const chunk of queue.streamCommand(id)) seen.push(chunk);
  })();
  await expect.poll(() => seen).toEqual(["a", "b"]);
  await first.close({ now: true });
  await work();
  await reading;
  expect([seen, await chunksOf(queue, id)]).toEqual([whileReading, second]);
});

test("a loop of snoozes logs a line once, and what is new in it each time", async () => {
  const { queue, define, work, db } = setUpQueue();
  let runs = 0;
  const job = define("job", (_, ctx) => {
    ctx.log.info("Looking");
    ctx.log.info({ found: ++runs }, "Found");
    if (runs < 3) ctx.snooze(1);
  });
  await work();
  const { commandId } = await queue.executeCommand(job, {});
  const lines = await readLogs(db, parseCommandId(commandId));
  expect(lines.map(({ message, fields }) => fields?.found ?? message)).toEqual(["Looking", 1, 2, 3]);
});

test("a step that is begun after the handler has ended is named in its log", async () => {
  const { queue, define, work, db } = setUpQueue();
  const job = define("job", (_, ctx) => void pause(50).then(() => ctx.step("late", () => {})));
  await work();
  const id = parseCommandId((await queue.executeCommand(job, {})).commandId);
  await expect
    .poll(() => readLogs(db, id))
    .toMatchObject([{ message: expect.stringContaining('"late" did not begin') }]);
});

test.each([
  ["itself", {}, (queue, ctx) => queue.waitForCommand(ctx.commandId), "waits for"],
  [
    "one under its own limit",
    { concurrency: 1 },
    (queue, ctx) => queue.executeCommand(ctx.appName, "job", { isInner: true }),
    "needs the concurrency limit",
  ],
])("a handler that awaits %s in memory fails, and names the cycle", async (_, options, wait, words) => {
  const { queue, define, work } = setUpQueue();
  const job = define("job", { ...options, handler: ({ isInner }, ctx) => isInner ?? wait(queue, ctx) });
  await work();
  expect((await queue.executeCommand(job, {})).errorMessage).toMatch(new RegExp(`in a cycle: .*${words}`));
});
