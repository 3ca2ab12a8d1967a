import { readFileSync } from "node:fs";
import { command, createQueue, registry } from "surreal-commands";
import { expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { variablesOf } from "../support/database.ts";
import { createProject, startNode } from "../support/processes.ts";
import { startProxy } from "../support/proxy.ts";
import { setUpQueue } from "../support/queue.ts";

test("known arguments are checked at submit, by field", async () => {
  const { queue, define, app } = setUpQueue();
  define("upper", { input: z.object({ text: z.string(), password: z.int().optional() }), handler: () => {} });
  await expect(queue.submitCommand(app, "upper", { text: 42 })).rejects.toMatchObject({
    code: "INVALID_VALUE",
    message: `Cannot submit ${app}.upper: args.text must be a string, got 42.`,
  });
  await expect(queue.submitCommand(app, "upper", { password: "hush" })).rejects.toThrow(
    /args.text is required; args.password must be a number\.$/,
  );
});

test.each([
  [{ priority: 1.5 }, "priority must be an integer"],
  [{ dealy: "1s" }, "dealy is not known"],
  [{ delay: "5" }, "delay must be a duration"],
  [{ delay: "1s", runAt: new Date() }, "runAt: cannot be combined with delay"],
  [{ tenant: "" }, "tenant must not be empty"],
  [{ unique: { key: "k", period: "1s", debounce: "1s" } }, "cannot have both"],
])("the submit option %j is refused by name", async (options, message) => {
  await expect(setUpQueue().queue.submitCommand("a", "n", {}, options)).rejects.toThrow(message);
});

test.each([
  [{ retry: { maxAttempts: 0 } }, "retry.maxAttempts"],
  [{ concurrency: { limit: 1, key: "user" } }, "concurrency.key must be a function"],
  [{ timeout: "soon" }, "timeout must be a duration"],
  [{ schedule: { cron: "* * * * *", timezone: "Mars/Base" } }, "schedule.timezone"],
  [{ handler: {} }, "handler must be a function"],
])("the definition option %j is refused by name", (options, message) => {
  expect(() => command("bad", { handler() {}, ...options })).toThrow(message);
});

test("the registry lists commands and refuses a duplicate", () => {
  const first = command("twice", { handler() {} });
  expect(first.app).toBe("surreal-commands");
  expect(registry.get("surreal-commands", "twice")).toBe(first);
  registry.register(first);
  expect(registry.list().filter(({ name }) => name === "twice")).toEqual([first]);
  expect(() => command("twice", { handler() {} })).toThrow(
    /surreal-commands.twice is defined twice, in .*submit.test.ts/,
  );
});

test("one bad item never fails its neighbours, whether we or the database refuse it", async () => {
  const { queue, db } = setUpQueue();
  await queue.listCommands();
  await db.query("DEFINE FIELD args ON command ASSERT $value.n != 13");
  const args = [{ n: 1 }, { f: () => {} }, { n: 13 }, { pattern: /a/ }, { n: 2n ** 64n }, { n: 2 }];
  const error = await queue
    .submitCommands(args.map((args) => ({ app: "a", name: "n", args })))
    .catch((error) => error);
  expect(error).toMatchObject({
    code: "BATCH_PARTLY_FAILED",
    message: expect.stringMatching("4 of 6 .* Item 1: Cannot submit a.n: args.f is a function"),
  });
  expect(error.failures.map(({ index }) => index)).toEqual([1, 2, 3, 4]);
  expect((await queue.getCommandStatuses(error.ids.filter(Boolean))).map(({ args }) => args)).toEqual([
    { n: 1 },
    { n: 2 },
  ]);
});

test("the size limit can be set, and large arguments pass below it", async () => {
  const { queue, database, define, work } = setUpQueue();
  const small = createQueue({ ...database, maxPayloadBytes: 1000 });
  await expect(small.submitCommand("a", "n", { list: ["x".repeat(2000)] })).rejects.toThrow(
    "args.list[0] takes args past the limit of 1000 bytes",
  );
  const measure = define("measure", ({ text }) => text.length);
  await work();
  expect((await queue.executeCommand(measure, { text: "x".repeat(15e6) })).result).toEqual({ output: 15e6 });
});

test("arguments are stored as they were at the call, and ids come back in order", async () => {
  const { queue } = setUpQueue();
  const args = { n: 0 };
  const submits = Array.from({ length: 2500 }, (_, n) =>
    queue.submitCommand("a", "n", Object.assign(args, { n })),
  );
  const stored = await queue.getCommandStatuses(await Promise.all(submits));
  expect(stored.map(({ args }) => args.n)).toEqual(submits.map((_, n) => n));
});

test("200 statuses take one round trip, and an unknown id is null", async () => {
  const { database } = setUpQueue();
  const proxy = await startProxy(database);
  const queue = createQueue(proxy.database);
  onTestFinished(() => queue.close());
  const ids = (await queue.submitCommands(Array(199).fill({ app: "a", name: "n" }))).toSpliced(
    7,
    0,
    "command:unknown",
  );
  const before = proxy.count("query");
  const statuses = await queue.getCommandStatuses(ids);
  expect(proxy.count("query") - before).toBe(1);
  expect(statuses.map((status) => status?.commandId ?? null)).toEqual(ids.with(7, null));
});

test("unknown and malformed ids, timeouts, aborts and close each have their error", async () => {
  const { queue } = setUpQueue();
  const id = await queue.submitCommand("a", "n");
  for (const call of [queue.getCommandStatus, queue.waitForCommand, queue.cancelCommand]) {
    await expect(call("command:gone")).rejects.toMatchObject({ code: "NOT_FOUND" });
    await expect(call("user:ada")).rejects.toThrow('"user:ada" is not a command id');
  }
  await expect(queue.waitForCommand(id, { timeout: "50ms" })).rejects.toMatchObject({ code: "TIMEOUT" });
  await expect(queue.waitForCommand(id, { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
    name: "TimeoutError",
  });
  await Promise.all([
    expect(queue.waitForCommand(id)).rejects.toMatchObject({ code: "CLOSED" }),
    queue.close(),
  ]);
  await expect(queue.submitCommand("a", "n")).rejects.toMatchObject({ code: "CLOSED" });
});

test("a queue from a newer version is refused", async () => {
  const { queue, db, database } = setUpQueue();
  await queue.listCommands();
  await db.query("CREATE command_migration:`9999_future`");
  await expect(createQueue(database).submitCommand("a", "n")).rejects.toThrow(
    "newer surreal-commands (stored format 9999_future)",
  );
});

test("a script that submits and waits exits by itself, and .env stays out of process.env", async () => {
  const { database, define, work, app } = setUpQueue();
  define("ping", () => "pong");
  await work();
  const cwd = createProject({
    ".env": Object.entries(variablesOf(database))
      .map(([name, value]) => `export ${name}="${value}" # note\r\n`)
      .join(""),
    "main.js": `import { executeCommand } from "surreal-commands";
      console.log((await executeCommand("${app}", "ping")).result.output, process.env.SURREAL_URL);`,
  });
  expect(await startNode(["main.js"], { cwd }).exited).toMatchObject({ code: 0, stdout: "pong undefined\n" });
});

test("importing the package loads no CLI, logger, loader or native code", async () => {
  const cwd = createProject({
    "hooks.js": `import { writeSync } from "node:fs"; export const load = (url, context, next) => (writeSync(1, url + "\\n"), next(url, context));`,
    "main.js": `import { register } from "node:module"; register("./hooks.js", import.meta.url); await import("surreal-commands");`,
  });
  const loaded = (await startNode(["main.js"], { cwd }).exited).stdout.split("\n");
  expect(loaded.some((url) => url.endsWith("/dist/index.js"))).toBe(true);
  expect(
    loaded.filter((url) =>
      /\/(hono|prom-client|pino|pino-pretty|commander|csv-parse|tsx|@surrealdb\/node)\//.test(url),
    ),
  ).toEqual([]);
  const sources = loaded
    .filter((url) => url.startsWith("file:") && !url.includes("/node_modules/"))
    .flatMap((url) => readFileSync(new URL(url), "utf8").match(/^\/\/ .*(src|node_modules)\/.*/gm) ?? []);
  expect(sources).toContain("// src/client/submit/submitter.ts");
  expect(sources.filter((line) => /src\/(cli|http)\/|node_modules/.test(line))).toEqual([]);
});
