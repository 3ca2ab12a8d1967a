// The handlers of `field-cases.test.ts`. Each waits for the message "wake", which a new process gets.
import { randomUUID } from "node:crypto";
import { appendFileSync, existsSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import { command, PermanentError } from "surreal-commands";
import { surql } from "surreal-commands/db";
import { z } from "zod";

const { ISOLATION: isolation, DEPLOY } = process.env;
const define = (name, handler, options) => command(name, { app: "cases", isolation, ...options, handler });
const note = (ctx, what) =>
  void appendFileSync("effects.jsonl", `${JSON.stringify([ctx.commandId, what])}\n`);
const effect = (ctx, what) => ctx.step(what, () => note(ctx, what));
const wake = (ctx) => ctx.receive("wake");

async function untilFile(name) {
  while (!existsSync(name)) await pause(5);
}

const echo = define("echo", (args) => args);

define("credit", async (_, ctx) => {
  await ctx.step("credit", () => ctx.commitWith(surql`CREATE credit SET by = ${ctx.commandId}`));
  const undone = () => {
    ctx.commitWith(surql`CREATE credit SET by = ${ctx.commandId}`);
    return ctx.submit(echo, { of: "a step that fails" }).then(() => Promise.reject(new Error("no")));
  };
  await ctx.step("undone", undone).catch(() => {});
  await wake(ctx);
});

define("approvals", async (_, ctx) => [
  await ctx.step("first", () => ctx.receive("ok")),
  await ctx.step("second", () => ctx.receive("ok")),
]);

class CardDeclined extends Error {
  code = "card_declined";
  headers = new Headers({ "retry-after": "7" });
  get isFinal() {
    return true;
  }
  advice() {
    return `Ask about ${this.code}.`;
  }
}

define("card", async (_, ctx) => {
  let seen;
  try {
    await ctx.step("card", () => {
      note(ctx, "card");
      if (!DEPLOY) throw new CardDeclined("Declined.", { cause: new RangeError("Over the limit.") });
    });
  } catch (error) {
    if (!(error instanceof CardDeclined) || error instanceof TypeError) throw error;
    const { message, code, isFinal, cause, headers } = error;
    seen = [message, code, isFinal, error.advice(), cause instanceof RangeError, headers.get("retry-after")];
    await effect(ctx, "invoice");
  }
  await wake(ctx);
  return seen;
});

define("payroll", async (_, ctx) => {
  const owed = await ctx.step("owed", () => ({ zoe: 5, adam: 7 }));
  for (const [index, name] of Object.keys(owed).entries()) {
    await ctx.step(`pay ${index}`, () => note(ctx, name));
    if (index === 0) await wake(ctx);
  }
});

const input = z.object({
  id: z.string().default(() => randomUUID()),
  lines: z.array(z.object({ at: z.number().default(Math.random) })),
  site: z.url().transform((text) => new URL(text)),
});
define(
  "chance",
  async ({ id, lines, site }, ctx) => {
    note(ctx, `${id} ${lines[0].at} ${site.host}`);
    await wake(ctx);
  },
  { input },
);

class Generated {
  steps = [{ text: "Hello" }];
  get text() {
    return this.steps[0].text;
  }
}

class Money {
  #amount = 250;
  currency = "EUR";
  toJSON() {
    return { amount: this.#amount, currency: this.currency };
  }
}

define("whole", async (_, ctx) => {
  const refusal = await ctx.step("generate", () => new Generated()).catch(({ message }) => message);
  const paid = await ctx.call("pay", echo, { price: new Money() });
  const odd = await ctx.step("odd", () => [new Map([[1, 2n ** 70n]]), new Set(["b", "a"]), new Money()]);
  await wake(ctx);
  return { refusal, paid, odd: [String(odd[0].get(1)), [...odd[1]], odd[2]] };
});

define("verdict", async (_, ctx) => {
  const verdict = await Promise.race(["approve", "cancel"].map((name) => ctx.receive(name).then(() => name)));
  await effect(ctx, verdict);
  await wake(ctx);
  return verdict;
});

define("collect", async (_, ctx) => {
  const order = [];
  const file = `${ctx.commandId}.quick`;
  await Promise.all([
    ctx.step("slow", () => untilFile(file)).then(() => order.push("slow")),
    ctx.step("quick", () => {}).then(() => appendFileSync(file, String(order.push("quick")))),
  ]);
  await wake(ctx);
  return order;
});

// Something slow outside any step comes before the winner, so the loser is the first that a replay begins.
define("detour", async (_, ctx) => {
  const winner = await Promise.race([
    pause(300).then(() => ctx.step("late", () => "late")),
    ctx.step("patient", () => untilFile(`${ctx.commandId}.won`).then(() => "patient")),
  ]);
  await ctx.step("tell", () => appendFileSync(`${ctx.commandId}.won`, ""));
  await wake(ctx);
  return winner;
});

define("deadline", (_, ctx) => ctx.receive("answer", { timeout: "1h" }).catch(({ name }) => name));

const since = (shape) => z.object({ by: z.string(), ...(DEPLOY && shape) });
define(
  "reshaped",
  async ({ by, level }, ctx) => {
    const message = await ctx.receive("ok", { schema: since({ reason: z.string() }) });
    await wake(ctx);
    return { by, level, message };
  },
  { input: since({ team: z.string() }).extend({ level: z.int().default(3) }) },
);

define("refund", async (_, ctx) => {
  try {
    await ctx.sleep("wait", "1h");
  } catch (error) {
    note(ctx, "refund");
    throw error;
  }
  await effect(ctx, "ship");
});

define("leaser", async (_, ctx) => {
  const lease = await ctx.db.acquire();
  try {
    await ctx.call("child", "cases", "held");
    return (await lease.query("RETURN 1"))[0];
  } finally {
    lease.release();
  }
});
define("held", (_, ctx) => wake(ctx));
define("querier", async (_, ctx) => (await ctx.db.query("RETURN 2"))[0]);

define("talker", async function* (_, ctx) {
  ctx.log.info({ pid: process.pid }, "Begun");
  ctx.progress(1);
  await ctx.submit(echo, { mail: "welcome" });
  yield "first";
  await ctx.step("halfway", () => ctx.progress(50));
  await ctx.receive("ok");
  ctx.log.info("Woken");
  yield "second";
  await wake(ctx);
  yield "third";
});

define("stopped", async (_, ctx) => {
  await effect(ctx, "first");
  await wake(ctx);
  note(ctx, "between");
  try {
    await untilFile(`${ctx.commandId}.canceled`);
    await effect(ctx, "second");
  } finally {
    note(ctx, "over");
  }
});

define("careless", async ({ with: kind }, ctx) => {
  await wake(ctx);
  ["a", "b"].forEach(async (name) => {
    await null;
    if (kind === "sleep") await ctx.sleep(`pause ${name}`, "1h");
    await ctx.step(
      `check ${name}`,
      () => kind === "failure" && Promise.reject(new PermanentError("Out of stock.")),
    );
    await effect(ctx, name);
  });
});

const ordered = { concurrency: { limit: 1, key: ({ key }) => key, ordered: true } };
define(
  "account",
  async ({ key, next }, ctx) => {
    if (!next) return "inner";
    await wake(ctx);
    return ctx.call("next", "cases", next.name, { key, ...next.args });
  },
  ordered,
);
define("relay", ({ key }, ctx) => ctx.call("back", "cases", "account", { key }));
define("single", (_, ctx) =>
  wake(ctx).then(() => ctx.call("again", "cases", "single", {}, { unique: ctx.userContext.key })),
);
