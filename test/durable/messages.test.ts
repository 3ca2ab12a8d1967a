import { CommandEndedError, NotFoundError, TimeoutError } from "surreal-commands";
import { expect, test } from "vitest";
import { z } from "zod";
import { transact } from "../../src/queue/change/transact.ts";
import { parseCommandId } from "../../src/queue/ids.ts";
import { Mailboxes, mailboxId, messageBox } from "../../src/queue/mail/mailboxes.ts";
import { createGate, setUpQueue } from "../support/queue.ts";

const Approval = z.object({ ok: z.boolean(), at: z.date().optional() });
const untilWaiting = (queue, id) =>
  expect.poll(async () => (await queue.getCommandStatus(id)).waitReason).toBe("message");

test("a command waits for its message without a slot, and refuses one that fails the schema", async () => {
  const { queue, define, work } = setUpQueue();
  const publish = define("publish", (_, ctx) => ctx.receive("approval", { schema: Approval }));
  const other = define("other", () => 1);
  await work({ maxTasks: 1 });
  const id = await queue.submitCommand(publish, {});
  await untilWaiting(queue, id);
  expect((await queue.executeCommand(other, {})).status).toBe("completed");

  await expect(queue.sendToCommand(id, "approval", { ok: "yes" })).rejects.toThrow(/message\.ok must be/);
  const send = () =>
    queue.sendToCommand(id, "approval", { ok: true, at: "2030-01-01T00:00:00Z" }, { idempotencyKey: "k" });
  await send();
  expect(await queue.waitForCommand(id)).toMatchObject({
    attempts: 1,
    result: { ok: true, at: new Date("2030-01-01") },
  });
  await send();
  await expect(queue.sendToCommand(id, "approval", { ok: true })).rejects.toThrow(CommandEndedError);
  await expect(queue.sendToCommand("command:none", "approval")).rejects.toThrow(NotFoundError);
});

test("messages sent early are kept in order, one under a key counts once, and a bad one is passed over", async () => {
  const { queue, define, work } = setUpQueue();
  const collect = define("collect", async (_, ctx) => {
    const next = () => ctx.receive("item", { schema: z.number() });
    const first = await next();
    await ctx.sleep("nap", "1ms");
    return [first, ...(await Promise.all([next(), next()]))];
  });
  const id = await queue.submitCommand(collect, {});
  await queue.sendToCommand(id, "item", "one");
  await Promise.all([1, 1].map((n) => queue.sendToCommand(id, "item", n, { idempotencyKey: "a" })));
  await queue.sendToCommand(id, "item", 2);
  await work();
  await untilWaiting(queue, id);
  await queue.sendToCommand(id, "item", 3);
  expect((await queue.waitForCommand(id)).result).toEqual([1, 2, 3]);
  expect((await queue.listSteps(id))[0]).toMatchObject({
    kind: "message",
    value: 1,
    refused: [expect.stringContaining("must be a number")],
  });
});

test("a timeout can be caught, and one that failed the command starts over with a retry", async () => {
  const { queue, define, work } = setUpQueue();
  let timeout = "20ms";
  const ask = define("ask", async (_, ctx) => {
    const first = await ctx
      .receive("answer", { timeout: "20ms" })
      .catch((error) => error instanceof TimeoutError);
    return [first, await ctx.receive("answer", { timeout })];
  });
  await work();
  const { commandId: id, errorMessage } = await queue.executeCommand(ask, {});
  expect(errorMessage).toBe('No message "answer" came within 20ms.');
  timeout = "1h";
  await queue.retryCommand(id);
  await untilWaiting(queue, id);
  await queue.sendToCommand(id, "answer", "late");
  expect((await queue.waitForCommand(id)).result).toEqual([true, "late"]);
});

test("no message is missed by a command that is just going to sleep", async () => {
  const { queue, define, work, app, waitForAll } = setUpQueue();
  define("echo", async (_, ctx) => [await ctx.receive("m"), await ctx.receive("m", { timeout: "1h" })]);
  await Promise.all([work({ maxTasks: 10 }), work({ maxTasks: 10 })]);
  const ids = await queue.submitCommands(Array.from({ length: 60 }, () => ({ app, name: "echo" })));
  for (const value of [1, 2]) for (const id of ids) await queue.sendToCommand(id, "m", value);
  expect((await waitForAll(ids)).map(({ result }) => result)).toEqual(ids.map(() => [1, 2]));
});

test("a retry from a wait asks for a new message", async () => {
  const { queue, define, work } = setUpQueue();
  const gate = define(
    "gate",
    async (_, ctx) => (await ctx.receive("ok")) || Promise.reject(new Error("refused")),
  );
  await work();
  const id = await queue.submitCommand(gate, {});
  await queue.sendToCommand(id, "ok", false);
  expect((await queue.waitForCommand(id)).status).toBe("failed");
  await queue.retryCommand(id, { fromStep: "ok" });
  await untilWaiting(queue, id);
  await queue.sendToCommand(id, "ok", true);
  expect((await queue.waitForCommand(id)).result).toEqual({ output: true });
});

test("a change that read a command while it ran, and posts to it once it sleeps, wakes it", async () => {
  const { queue, define, work, db } = setUpQueue();
  const gate = createGate();
  const job = define("job", (_, ctx) => ctx.step("first", () => gate.opened).then(() => ctx.receive("go")));
  await work();
  const id = await queue.submitCommand(job, {});
  await expect.poll(async () => (await queue.getCommandStatus(id)).status).toBe("running");
  await transact(db, async (change) => {
    await change.rows([parseCommandId(id)]);
    gate.open();
    await expect.poll(async () => (await queue.getCommandStatus(id)).waitReason).toBe("message");
    const mailboxes = change.open(Mailboxes);
    const [mailbox] = await mailboxes.load([mailboxId(parseCommandId(id), messageBox("go"))]);
    mailboxes.post(mailbox, { value: 7 });
  });
  expect((await queue.waitForCommand(id, { timeout: "20s" })).result).toEqual({ output: 7 });
});
