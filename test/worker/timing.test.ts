import { setTimeout as sleep } from "node:timers/promises";
import { createQueue } from "surreal-commands";
import { expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { resolveDatabase } from "../../src/config/database.ts";
import { DEFAULT_CONNECT_POLICY } from "../../src/db/connection/connect.ts";
import { REFRESH_PAUSES } from "../../src/db/live/subscription.ts";
import { openQueueLink } from "../../src/queue/format/open.ts";
import { advanceClock } from "../../src/queue/time.ts";
import { watchTickets } from "../../src/queue/waiting/tickets.ts";
import { createGate, setUpQueue } from "../support/queue.ts";

test("higher priority runs first, across commands, and equal priority in order", async () => {
  const { queue, define, work, waitForAll } = setUpQueue();
  const order = [];
  const [a, b] = ["a", "b"].map((name) => define(name, ({ tag }) => void order.push(tag)));
  const urgent = define("urgent", { priority: 9, handler: ({ tag }) => void order.push(tag) });
  const ids = [];
  for (const [command, tag, priority] of [
    [a, "low", -1],
    [a, "first"],
    [b, "second"],
    [a, "third"],
    [b, "high", 5],
    [urgent, "default"],
  ]) {
    ids.push(await queue.submitCommand(command, { tag }, { priority }));
  }
  await work({ maxTasks: 1 });
  await waitForAll(ids);
  expect(order).toEqual(["default", "high", "first", "second", "third", "low"]);
});

test("a long backlog of separate submits keeps its order, and a late urgent command passes it", async () => {
  const { queue, database, define, work, waitForAll } = setUpQueue();
  const [order, reached, gate] = [[], createGate(), createGate()];
  const note = define("note", async ({ n }) => {
    order.push(n);
    if (n > 0) return;
    reached.open();
    await gate.opened;
  });
  const ids = [];
  for (let n = 0; n < 150; n++) ids.push(await queue.submitCommand(note, { n }));
  await work({ maxTasks: 1 });
  await reached.opened;
  // A server's notifications can trail its replies. Once ours has come, the worker's has been sent too.
  const link = openQueueLink(resolveDatabase(database, {}), DEFAULT_CONNECT_POLICY);
  onTestFinished(() => link.close());
  const heard = createGate();
  const watch = await watchTickets(await link.connection(), ({ id }) => id.id[4] === -1 && heard.open());
  // A claim that was under way could leave a new LIVE query deaf.
  await sleep(REFRESH_PAUSES[0]).then(watch.refresh);
  ids.push(await queue.submitCommand(note, { n: 999 }, { priority: 1 }));
  await heard.opened;
  await queue.listCommands();
  gate.open();
  await waitForAll(ids);
  expect(order).toEqual([0, 999, ...Array.from({ length: 149 }, (_, n) => n + 1)]);
});

test("delay and runAt hold a command until it is due, by the database's clock", async () => {
  const { queue, define, work } = setUpQueue();
  const ping = define("ping", () => {});
  await work();
  const runAt = new Date(Date.now() + 500);
  const far = await queue.submitCommand(ping, {}, { delay: "30d", priority: 9 });
  const [delayed, timed] = await Promise.all(
    [{ delay: "300ms" }, { runAt }].map((options) => queue.executeCommand(ping, {}, options)),
  );
  expect(delayed.started - delayed.created).toBeGreaterThanOrEqual(300);
  expect(timed.started - runAt).toBeGreaterThanOrEqual(0);
  expect((await queue.getCommandStatus(far)).status).toBe("new");
});

test("plain, delayed and unique commands can share a batch", async () => {
  const { queue, define, work, app, waitForAll } = setUpQueue();
  define("ping", () => {});
  const ids = await queue.submitCommands(
    [{}, { delay: "1ms" }, { unique: "k" }, {}].map((options) => ({ app, name: "ping", ...options })),
  );
  await work();
  expect(await waitForAll(ids)).toMatchObject(Array(4).fill({ status: "completed" }));
});

test("an expired command is canceled, whether or not a worker knows it", async () => {
  const { queue, define, work, app, waitForAll } = setUpQueue();
  let runs = 0;
  const ping = define("ping", () => ++runs);
  const ids = await queue.submitCommands(
    ["ping", "unknown"].map((name) => ({ app, name, expiresIn: "1ms" })),
  );
  await work();
  expect(await waitForAll(ids)).toMatchObject(
    Array(2).fill({ status: "canceled", attempts: 0, errorMessage: "It expired before it could start." }),
  );
  expect((await queue.executeCommand(ping, {}, { expiresIn: "1h" })).result).toEqual({ output: 1 });
});

test("racing submits of one unique key get one id, until it finishes or its period ends", async () => {
  const { queue, db, database, define, work } = setUpQueue();
  const sync = define("sync", {
    input: z.object({ user: z.int() }),
    unique: ({ user }) => user,
    handler() {},
  });
  const clients = Array.from({ length: 6 }, () => createQueue(database));
  onTestFinished(() => Promise.all(clients.map((client) => client.close())));
  await Promise.all(clients.map((client) => client.listCommands()));
  for (let user = 0; user < 10; user++) {
    const ids = await Promise.all(
      clients.flatMap((client) => [
        client.submitCommand(sync, { user }),
        client.submitCommand(sync, { user }),
      ]),
    );
    expect(new Set(ids).size).toBe(1);
  }
  expect((await queue.listCommands()).commands).toHaveLength(10);
  const first = await queue.submitCommand(sync, { user: 0 });
  expect(await queue.submitCommand(sync, { user: 0 }, { tenant: "other" })).not.toBe(first);

  await work();
  await queue.waitForCommand(first);
  expect((await queue.executeCommand(sync, { user: 0 })).commandId).not.toBe(first);
  const daily = { unique: { key: "daily", period: "1d" } };
  const { commandId } = await queue.executeCommand(sync, { user: 0 }, daily);
  expect(await queue.submitCommand(sync, { user: 1 }, daily)).toBe(commandId);
  await expect.poll(async () => (await db.query("SELECT * FROM command_unique"))[0]).toHaveLength(1);
});

test("debounce runs once, with the last arguments, and loses none that come while it runs", async () => {
  const { queue, define, work, statusOf } = setUpQueue();
  const gate = createGate();
  const save = define("save", (args) => gate.opened.then(() => args));
  const submit = (n) => queue.submitCommand(save, { n }, { unique: { key: "doc", debounce: "100ms" } });
  const ids = [await submit(1), await submit(2), await submit(3)];
  expect(new Set(ids).size).toBe(1);
  await work();
  await expect.poll(() => statusOf(ids[0])).toBe("running");
  const next = await submit(4);
  gate.open();
  expect((await queue.waitForCommand(ids[0])).result).toEqual({ n: 3 });
  expect((await queue.waitForCommand(next)).result).toEqual({ n: 4 });
});

test("a paused app or command waits until it is resumed", async () => {
  const { queue, define, work, app, statusOf } = setUpQueue();
  const [a, b] = ["a", "b"].map((name) => define(name, () => name));
  await work();
  await queue.pauseCommands(app, "a");
  const held = await queue.submitCommand(a, {});
  await queue.executeCommand(b, {});
  expect(await statusOf(held)).toBe("new");
  await queue.pauseCommands(app);
  await expect(queue.executeCommand(b, {}, { timeout: "300ms" })).rejects.toMatchObject({ code: "TIMEOUT" });
  await queue.resumeCommands(app);
  expect((await queue.waitForCommand(held)).status).toBe("completed");
});

test("commands that fell due while no worker ran keep their turns among those that were ready", async () => {
  const { queue, db, define, work, waitForAll } = setUpQueue();
  const order = [];
  const note = define("note", ({ n }) => void order.push(n));
  const ids = [await queue.submitCommand(note, { n: 1 }, { delay: "1h" })];
  ids.push(await queue.submitCommand(note, { n: 3 }, { delay: "3h" }));
  await advanceClock(db, 2 * 36e5);
  ids.push(await queue.submitCommand(note, { n: 2 }));
  await advanceClock(db, 2 * 36e5);
  await queue.pauseCommands(note.app);
  await work({ once: true });
  await queue.resumeCommands(note.app);
  await work({ maxTasks: 1 });
  await waitForAll(ids);
  expect(order).toEqual([1, 2, 3]);
});
