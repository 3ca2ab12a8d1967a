// What limiters, timers and helpers make of steps and waits.
import { setTimeout as pause } from "node:timers/promises";
import { RetryAfterError, registry } from "surreal-commands";
import { expect, onTestFinished, test } from "vitest";
import { readLogs } from "../../src/monitor/logs.ts";
import { parseCommandId } from "../../src/queue/ids.ts";
import { createGate, setUpQueue } from "../support/queue.ts";

const retry = { maxAttempts: 2, waitMin: "1ms" };
const linesOf = async (db, id) => (await readLogs(db, parseCommandId(id))).map(({ message }) => message);

/** Like p-limit: the next begins before the caller hears of a failure. */
function oneAtATime() {
  let last = Promise.resolve();
  return (work) => {
    last = last.then(work, work);
    return last.then((value) => value);
  };
}

test("a step that fails under a limiter runs again in the next attempt", async () => {
  const { queue, define, work } = setUpQueue();
  const ran = [];
  const job = define("job", {
    retry,
    handler(_, ctx) {
      const limit = oneAtATime();
      const run = (name) => {
        if (ran.push(name) === 1) throw new Error("Once.");
      };
      return Promise.all(["a", "b"].map((name) => limit(() => ctx.step(name, () => run(name)))));
    },
  });
  await work();
  expect([(await queue.executeCommand(job, {})).status, ran]).toEqual(["completed", ["a", "a", "b"]]);
});

/** Submit middleware by what it does around `next`. */
function middleware() {
  const lock = oneAtATime();
  return {
    "no middleware": undefined,
    "a middleware": (submission, next) => next(submission),
    "a slow middleware": (submission, next) => pause(5).then(() => next(submission)),
    "a middleware with a lock": (submission, next) => lock(() => pause(1).then(() => next(submission))),
  };
}

test.each(Object.keys(middleware()))(
  "a child that fails under a limiter runs again when its parent is retried, with %s",
  async (kind) => {
    const { queue, define, work } = setUpQueue();
    const submit = middleware()[kind];
    if (submit) onTestFinished(registry.use({ submit }));
    const ran = [];
    const child = define("child", ({ name }) => {
      if (ran.push(name) === 1) throw new Error("Once.");
    });
    const job = define("job", (_, ctx) => {
      const limit = oneAtATime();
      const call = (name) => ctx.call(name, child, { name });
      return Promise.all([limit(() => call("a")), limit(() => Promise.all([call("b"), call("c")]))]);
    });
    await work();
    const id = await queue.submitCommand(job, {});
    expect([(await queue.waitForCommand(id)).status, ran]).toEqual(["failed", ["a"]]);
    await queue.retryCommand(id);
    expect([(await queue.waitForCommand(id)).status, ran.sort()]).toEqual([
      "completed",
      ["a", "a", "b", "c"],
    ]);
  },
);

test.each(Object.keys(middleware()))("calls that follow a caught failure all run, with %s", async (kind) => {
  const { queue, define, work } = setUpQueue();
  const submit = middleware()[kind];
  if (submit) onTestFinished(registry.use({ submit }));
  const child = define("child", ({ name }) => [name]);
  const job = define("job", async (_, ctx) => {
    await ctx.step("try", () => Promise.reject(new Error("No."))).catch(() => {});
    return Promise.all(["a", "b"].map((name) => ctx.call(name, child, { name })));
  });
  await work();
  expect(await queue.executeCommand(job, {})).toMatchObject({ status: "completed", result: [["a"], ["b"]] });
});

test("a middleware is answered when the command is canceled before its call is stored", async () => {
  const { queue, define, work } = setUpQueue();
  const [entered, canceled, answered] = [createGate(), createGate(), createGate()];
  const child = define("child", () => {});
  const job = define("job", (_, ctx) => ctx.call("a", child, {}));
  const id = await queue.submitCommand(job, {});
  const submit = async (submission, next) => {
    entered.open();
    await canceled.opened;
    return next(submission).catch((error) => answered.open(error.message));
  };
  onTestFinished(registry.use({ submit }));
  await work();
  await entered.opened;
  await queue.cancelCommand(id);
  canceled.open();
  expect(await answered.opened).toContain("was not stored");
});

test("a RetryAfterError that is history ends in a failure, and the log says why", async () => {
  const { queue, define, work, db } = setUpQueue();
  let tries = 0;
  const job = define("job", async (_, ctx) => {
    try {
      await ctx.step("ask", () => (tries++ === 0 ? Promise.reject(new RetryAfterError(1)) : "answer"));
    } finally {
      await ctx.step("tidy", () => {});
    }
  });
  await work();
  const id = await queue.submitCommand(job, {});
  expect([(await queue.waitForCommand(id)).status, tries]).toEqual(["failed", 1]);
  expect(await linesOf(db, id)).toEqual([expect.stringContaining('"ask" was not tried again')]);
  await queue.retryCommand(id, { fromStep: "ask" });
  expect((await queue.waitForCommand(id)).status).toBe("completed");
});

test("a name that a stored step has used within itself is taken after a wake too", async () => {
  const { queue, define, work } = setUpQueue();
  const job = define("job", async (_, ctx) => {
    await ctx.step("outer", () => ctx.step("same", () => "inner"));
    await ctx.sleep("pause", "60ms");
    return ctx.step("same", () => "own");
  });
  await work();
  const { errorMessage } = await queue.waitForCommand(await queue.submitCommand(job, {}));
  expect(errorMessage).toMatch('"same" is used twice');
});

test("a deploy that takes a chunk out of the past loses none of those to come", async () => {
  const { queue, define, work } = setUpQueue();
  let runs = 0;
  const job = define("job", async function* (_, ctx) {
    if (runs++ === 0) yield "old";
    await ctx.sleep("pause", "60ms");
    yield* ["a", "b"];
  });
  await work();
  const { commandId } = await queue.executeCommand(job, {});
  const chunks = [];
  for await (const chunk of queue.streamCommand(commandId)) chunks.push(chunk);
  expect(chunks).toEqual(["old", "a", "b"]);
});

test("a wait that is given up is named in the log, unless it was seen to lose a race", async () => {
  const { queue, define, work, db } = setUpQueue();
  const forgets = define("forgets", async (_, ctx) => {
    void (async () => ctx.sleep("later", "1h"))();
    await ctx.step("done", () => {});
  });
  const races = define("races", (_, ctx) => Promise.any([ctx.receive("ok"), ctx.step("done", () => {})]));
  await work();
  const lines = async (job) => linesOf(db, (await queue.executeCommand(job, {})).commandId);
  expect([await lines(forgets), await lines(races)]).toEqual([
    [expect.stringContaining('without waiting for the sleep "later"')],
    [],
  ]);
});

test("a step behind a timer, in a command that has gone to sleep, is named in its log", async () => {
  const { queue, define, work, db } = setUpQueue();
  const job = define("job", (_, ctx) =>
    Promise.all([ctx.receive("ok"), pause(1000).then(() => ctx.step("late", () => {}))]),
  );
  await work();
  const id = await queue.submitCommand(job, {});
  await expect
    .poll(() => linesOf(db, id))
    .toEqual([expect.stringMatching(/"late" did not .* gone to sleep/)]);
});

test("a submit that a cancel keeps from being stored ends the handler", async () => {
  const { queue, define, work } = setUpQueue();
  const [entered, canceled, ended] = [createGate(), createGate(), createGate()];
  const child = define("child", () => {});
  const job = define("job", (_, ctx) => ctx.submit(child, {}).catch((error) => ended.open(error.name)));
  const id = await queue.submitCommand(job, {});
  const submit = async (submission, next) => {
    entered.open();
    await canceled.opened;
    return next(submission);
  };
  onTestFinished(registry.use({ submit }));
  await work();
  await entered.opened;
  await queue.cancelCommand(id);
  canceled.open();
  expect(await ended.opened).toBe("AbortedError");
});
