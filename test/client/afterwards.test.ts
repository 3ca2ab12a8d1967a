import { expect, test } from "vitest";
import { z } from "zod";
import { setUpQueue } from "../support/queue.ts";

async function listAll(queue, options) {
  const ids = [];
  let cursor;
  do {
    const page = await queue.listCommands({ ...options, cursor });
    expect(page.commands.length).toBeLessThanOrEqual(options.limit);
    ids.push(...page.commands.map(({ commandId }) => commandId));
    ({ cursor } = page);
  } while (cursor);
  return ids;
}

test("pages give every match once, newest first", async () => {
  const { queue } = setUpQueue();
  const ids = await queue.submitCommands(Array(70).fill({ app: "a", name: "bulk" }));
  for (let n = 0; n < 80; n++)
    ids.push(await queue.submitCommand("a", "single", {}, { tenant: n % 2 ? "odd" : "even" }));
  expect(await listAll(queue, { limit: 17 })).toEqual(ids.toReversed());
  expect(await listAll(queue, { limit: 17, name: "bulk" })).toEqual(ids.slice(0, 70).reverse());
  expect(await listAll(queue, { limit: 40, tenant: "odd", status: "new" })).toEqual(
    ids.filter((_, n) => n >= 70 && n % 2).reverse(),
  );
  await expect(queue.listCommands({ cursor: "nonsense" })).rejects.toThrow(
    "cursor must come from an earlier page",
  );
});

test("dead letters are listed, retried with or without new arguments, and purged", async () => {
  const { queue, db, define, work, waitForAll } = setUpQueue();
  const divide = define("divide", {
    input: z.object({ by: z.number() }),
    async handler({ by }, ctx) {
      const divisor = await ctx.step("read", () => by);
      return divisor ? 6 / divisor : Promise.reject(new Error("zero"));
    },
  });
  await work();
  const ids = await Promise.all([0, 0, 0, 1].map((by) => queue.submitCommand(divide, { by })));
  await waitForAll(ids);
  const deadLetters = () => listAll(queue, { status: "failed", limit: 2 });
  expect((await deadLetters()).sort()).toEqual(ids.slice(0, 3));

  await expect(queue.retryCommand(ids[0], { args: { by: "two" } })).rejects.toThrow(
    "args.by must be a number",
  );
  await queue.retryCommand(ids[0], { args: { by: 2 } });
  expect(await queue.retryCommand(ids.slice(1))).toEqual(ids.slice(1, 3));
  expect(await waitForAll(ids.slice(0, 2))).toMatchObject([
    { result: { output: 3 } },
    { status: "failed", attempts: 1, errors: [{}, {}] },
  ]);
  await waitForAll(ids);
  expect((await deadLetters()).sort()).toEqual(ids.slice(1, 3));

  expect(await queue.purgeCommands({ status: "failed", olderThan: "1h" })).toBe(0);
  expect(await queue.purgeCommands({ status: "failed" })).toBe(2);
  expect((await queue.getCommandStatuses(ids)).map(Boolean)).toEqual([true, false, false, true]);
  expect((await db.query("SELECT * FROM command_step"))[0]).toHaveLength(2);
});

test('with keep: "none" the row goes on success and stays on failure', async () => {
  const { queue, define, work } = setUpQueue();
  const ping = define("ping", {
    keep: "none",
    handler: ({ fail }, ctx) => (fail ? Promise.reject(new Error()) : fail === 0 && ctx.step("s", () => 1)),
  });
  const ids = await Promise.all(
    [{}, {}, { fail: 0 }, { fail: true }].map((args) => queue.submitCommand(ping, args)),
  );
  await work();
  await expect
    .poll(() => queue.getCommandStatuses(ids))
    .toMatchObject([null, null, null, { status: "failed" }]);
});
