import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readLogs } from "../../src/monitor/logs.ts";
import { parseCommandId } from "../../src/queue/ids.ts";
import { advanceClock } from "../../src/queue/time.ts";
import { openPool } from "../support/database.ts";
import { setUpWorkers } from "../support/worker-process.ts";

const cycle = (...parts) => expect.stringMatching(new RegExp(`in a cycle: command:\\w+ ${parts.join(".*")}`));

// Each case runs in one process up to `await restart()`, which kills that, and goes on in another.
const CASES = {
  async "a step's writes and submits are stored with it, or not at all"({ start, finish, db, queue }) {
    const id = await start("credit");
    expect((await finish(id)).status).toBe("completed");
    expect(await db.query("count(SELECT id FROM credit WHERE by = $id)", { id })).toEqual([1]);
    expect((await queue.listSteps(id)).flatMap(({ children }) => children)).toEqual([]);
  },

  async "two steps that wait for one name get a message each"({ start, restart, queue, untilSteps }) {
    const id = await start("approvals");
    await queue.sendToCommand(id, "ok", "Ann");
    await untilSteps(id, 3);
    await restart();
    await queue.sendToCommand(id, "ok", "Bob");
    expect((await queue.waitForCommand(id)).result).toEqual(["Ann", "Bob"]);
  },

  async "a failure that the handler went on from is replayed as it was"({ start, finish, effects }) {
    const id = await start("card");
    const { result } = await finish(id);
    expect(result).toEqual(["Declined.", "card_declined", true, "Ask about card_declined.", true, "7"]);
    expect(effects(id)).toEqual(["card", "invoice"]);
  },

  async "a value keeps the order of its keys"({ start, finish, effects }) {
    const id = await start("payroll");
    await finish(id);
    expect(effects(id)).toEqual(["zoe", "adam"]);
  },

  async "what the schema adds to the arguments is the same on every run"({ start, finish, effects }) {
    const id = await start("chance", { lines: [{}], site: "https://example.com/a" });
    await finish(id);
    expect(effects(id)).toEqual([expect.stringMatching(/^[\w-]{36} 0\.\d+ example.com$/), effects(id)[0]]);
  },

  async "a value is stored whole, or refused"({ start, finish, untilSteps }) {
    const id = await start("whole");
    await untilSteps(id, 4);
    const price = { amount: 250, currency: "EUR" };
    expect((await finish(id)).result).toEqual({
      refusal: expect.stringMatching(/step generate is a Generated.*getters \(text\).*such as \{ text \}/),
      paid: { price },
      odd: [String(2n ** 70n), ["b", "a"], price],
    });
  },

  async "a race keeps its winner"({ start, finish, queue, untilSteps, effects }) {
    const id = await start("verdict");
    await queue.sendToCommand(id, "cancel");
    await untilSteps(id, 4);
    await queue.sendToCommand(id, "approve");
    expect([(await finish(id)).result.output, effects(id)]).toEqual(["cancel", ["cancel"]]);
  },

  async "a race is won by the message that came first, with no worker there"({
    start,
    restart,
    finish,
    queue,
  }) {
    const id = await start("verdict");
    await restart(() => Promise.all(["cancel", "approve"].map((name) => queue.sendToCommand(id, name))));
    expect((await finish(id)).result.output).toBe("cancel");
  },

  async "a race keeps a winner that was slow to begin"({ start, finish }) {
    expect((await finish(await start("detour"))).result.output).toBe("late");
  },

  async "parallel steps end in their first order"({ start, finish }) {
    expect((await finish(await start("collect"))).result).toEqual(["quick", "slow"]);
  },

  async "a message that comes after the timeout is too late, with no worker there"({
    start,
    restart,
    queue,
  }) {
    const [late, timely] = [await start("deadline"), await start("deadline")];
    await restart(
      () => queue.sendToCommand(timely, "answer", "in time"),
      () => queue.sendToCommand(late, "answer", "too late"),
    );
    const ends = await Promise.all([late, timely].map((id) => queue.waitForCommand(id)));
    expect(ends.map(({ result }) => result.output)).toEqual(["TimeoutError", "in time"]);
  },

  async "a deploy's schemas do not judge what the handler has already seen"({
    start,
    finish,
    queue,
    untilSteps,
  }) {
    const id = await start("reshaped", { by: "Ann" });
    await queue.sendToCommand(id, "ok", { by: "Bob" });
    await untilSteps(id, 2);
    expect((await finish(id)).result).toEqual({ by: "Ann", level: 3, message: { by: "Bob" } });
  },

  async "a sleep throws nothing"({ start, restart, queue, effects }) {
    const id = await start("refund");
    await restart();
    await queue.waitForCommand(id);
    expect(effects(id)).toEqual(["ship"]);
  },

  async "a lease that is held across a call comes back"({ start, restart, queue }) {
    const ids = [];
    for (let count = 0; count < 10; count++) ids.push(await start("leaser"));
    expect((await queue.executeCommand("cases", "querier")).result.output).toBe(2);
    await restart();
    for (const id of ids) {
      await queue.sendToCommand((await queue.listSteps(id))[0].children[0], "wake");
      expect((await queue.waitForCommand(id)).result.output).toBe(1);
    }
  },

  async "a line, a submit, a chunk and progress are stored once"({ start, finish, queue, db, untilSteps }) {
    const read = async (id) => {
      const chunks = [];
      for await (const chunk of queue.streamCommand(id)) chunks.push(chunk);
      return chunks;
    };
    const id = await start("talker");
    const whileAsleep = read(id);
    await queue.sendToCommand(id, "ok");
    await untilSteps(id, 4);
    expect(await finish(id)).toMatchObject({ attempts: 1, progress: 50 });
    expect([await whileAsleep, await read(id)]).toEqual(Array(2).fill(["first", "second", "third"]));
    expect((await readLogs(db, parseCommandId(id))).map(({ message }) => message)).toEqual([
      "Begun",
      "Woken",
    ]);
    expect(await db.query("count(SELECT id FROM command WHERE args.mail)")).toEqual([1]);
  },

  async "no step begins after a cancel"({ start, restart, queue, effects, cwd }) {
    const id = await start("stopped");
    await restart();
    await queue.sendToCommand(id, "wake");
    await expect.poll(() => effects(id)).toContain("between");
    await queue.cancelCommand(id);
    writeFileSync(join(cwd, `${id}.canceled`), "");
    await expect.poll(() => effects(id)).toEqual(["first", "between", "over"]);
  },

  async "steps that were not awaited finish, or the command says why not"({ start, finish, effects }) {
    const ids = [];
    for (const kind of ["steps", "failure", "sleep"]) ids.push(await start("careless", { with: kind }));
    expect(await Promise.all(ids.map(finish))).toMatchObject([
      { status: "completed" },
      { status: "failed", errorMessage: "Out of stock." },
      { status: "failed", errorMessage: expect.stringContaining('without waiting for the sleep "pause a"') },
    ]);
    expect(ids.map(effects)).toEqual([["a", "b"], [], []]);
  },

  async "a call that would wait for its own caller fails, and names the cycle"({ start, finish, queue }) {
    const across = (key, other) => start("account", { key, next: { name: "account", args: { key: other } } });
    const ids = [
      await start("account", { key: "direct", next: { name: "account" } }),
      await start("account", { key: "indirect", next: { name: "relay" } }),
      await start("single", {}, { unique: "k", context: { key: "k" } }),
      await across("left", "right"),
      await across("right", "left"),
    ];
    const ends = await Promise.all(ids.map(finish));
    expect(ends.slice(0, 3).map(({ errorMessage }) => errorMessage)).toEqual([
      cycle("has called cases.account", "waits under its ordered key for cases.account"),
      cycle("has called cases.account", "ordered key", "has called cases.relay"),
      cycle("has called cases.single"),
    ]);
    expect(ends.slice(3).map(({ errorMessage }) => errorMessage)).toContainEqual(
      cycle("has called", "ordered key", "has called", "ordered key"),
    );
    expect((await queue.executeCommand("cases", "account", { key: "direct" })).result.output).toBe("inner");
  },
};

/** Runs all cases side by side, so that they share their two processes. Returns how each ended. */
async function runCases(ISOLATION) {
  const { cwd, queue, database, spawn } = setUpWorkers();
  const db = openPool(database);
  writeFileSync(join(cwd, "commands/cases.js"), readFileSync(new URL("app.mjs", import.meta.url)));
  writeFileSync(join(cwd, "effects.jsonl"), "");
  const options = { args: ["--max-tasks", "4"], env: { ISOLATION, SURREAL_COMMANDS_DEAD_AFTER: "3s" } };
  const first = await spawn(options);

  const untilAsleep = (id) =>
    expect.poll(async () => (await queue.getCommandStatus(id)).waitReason).toMatch(/^(m|c|s)/);
  const [before, after, arrivals] = [[], [], []];
  let goOn;
  const restarted = new Promise((resolve) => {
    goOn = resolve;
  });
  const ends = Object.entries(CASES).map(([name, play]) => {
    let arrive;
    arrivals.push(new Promise((resolve) => (arrive = resolve)));
    /** With no worker alive, `early` is called, two hours pass, and `late` is called. */
    const restart = (early, late) => {
      if (early) before.push(early);
      if (late) after.push(late);
      arrive();
      return restarted;
    };
    const kit = {
      ...{ cwd, queue, db, restart },
      async start(command, args, more) {
        const id = await queue.submitCommand("cases", command, args, more);
        await untilAsleep(id);
        return id;
      },
      async untilSteps(id, count) {
        await expect.poll(() => queue.listSteps(id)).toHaveLength(count);
        await untilAsleep(id);
      },
      async finish(id) {
        await restart();
        await queue.sendToCommand(id, "wake");
        return queue.waitForCommand(id, { timeout: "60s" });
      },
      effects: (id) =>
        readFileSync(join(cwd, "effects.jsonl"), "utf8")
          .split("\n")
          .flatMap((line) => (line.includes(id) ? JSON.parse(line)[1] : [])),
    };
    return Promise.allSettled([play(kit).finally(arrive)]).then(([end]) => [name, end]);
  });
  await Promise.all(arrivals);
  await first.kill();
  await Promise.all(before.map((act) => act()));
  await advanceClock(db, 2 * 36e5);
  await Promise.all(after.map((act) => act()));
  await spawn({ ...options, env: { ...options.env, DEPLOY: "2" } });
  goOn();
  return new Map(await Promise.all(ends));
}

describe.each([
  ["in a new process", undefined],
  ["in a thread of a new process", "thread"],
])("%s", (_, isolation) => {
  let ends;
  test.each(Object.keys(CASES))("%s", async (name) => {
    ends ??= runCases(isolation);
    const { status, reason } = (await ends).get(name);
    if (reason) throw reason;
    expect(status).toBe("fulfilled");
  });
});
