import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { freshDatabase, scratchFolder, variablesOf } from "../support/database.ts";
import { createProject, ROOT, startExecutable, startNode } from "../support/processes.ts";
import { startProxy } from "../support/proxy.ts";

const defining = (name) =>
  `import { command } from "surreal-commands"; command("${name}", { handler: () => "${name}" });`;

async function served(args, cwd, env) {
  const worker = startExecutable("worker", args, { cwd, env: { ...variablesOf(freshDatabase()), ...env } });
  await worker.prints("Submit one with");
  const lines = worker.output.stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).msg);
  return lines
    .find((line) => line.startsWith("Serving "))
    .slice(8)
    .split(", ");
}

test("modules are files, folders, packages or dotted names, and give their apps", async () => {
  const cwd = createProject({
    "commands/mail/deep/send.ts": `import "../../shared.ts"; ${defining("send")}`,
    "commands/shared.ts": defining("shared"),
    "commands/shared.test.ts": "throw new Error('tests are not loaded')",
    "src/jobs/clean.mjs": defining("clean"),
    "node_modules/plugin/package.json": '{"name":"plugin","type":"module","exports":{"import":"./main.js"}}',
    "node_modules/plugin/main.js": defining("extra"),
  });
  const lists = await Promise.all([
    served([], cwd),
    served(["-i", "src.jobs.clean, plugin,./commands/shared.ts"], cwd),
    served([], cwd, { SURREAL_COMMANDS_MODULES: "src/jobs" }),
  ]);
  expect(lists).toEqual([
    ["shared.shared", "mail.send"],
    ["demo.clean", "plugin.extra", "shared.shared"],
    ["demo.clean"],
  ]);
});

test("a CommonJS project, and one with a second copy of the package, are both served", async () => {
  const common = createProject({
    "package.json": '{"name":"common"}',
    "commands/typed.ts": defining("a"),
    "commands/plain.js": 'require("surreal-commands").command("b", { handler() {} });',
  });
  const doubled = createProject({ "commands/copy/a.ts": defining("a") });
  const copy = join(doubled, "commands/copy/node_modules/surreal-commands");
  for (const part of ["dist", "package.json"])
    cpSync(join(inject("package"), part), join(copy, part), { recursive: true });
  symlinkSync(join(inject("package"), "node_modules"), join(copy, "node_modules"), "junction");
  expect(await Promise.all([served([], common), served([], doubled)])).toEqual([
    ["plain.b", "typed.a"],
    ["copy.a"],
  ]);
});

test("an application and a worker that set nothing but .env share one queue", async () => {
  const cwd = createProject({
    ".env": "SURREAL_NAMESPACE=shop\nSURREAL_DATABASE=jobs\n",
    "commands/app.ts": defining("ping"),
    "src/main.js": `import { createQueue } from "surreal-commands"; console.log((await createQueue().executeCommand("app", "ping")).result.output);`,
  });
  await startExecutable("worker", [], { cwd }).prints("(shop/jobs)");
  expect((await startNode(["main.js"], { cwd: join(cwd, "src") }).exited).stdout).toBe("ping\n");
});

test("a wrong start gives one clear message, no stack trace, and a non-zero exit", async () => {
  const database = freshDatabase();
  const proxy = await startProxy(database);
  proxy.takeDown();
  const cwd = createProject({
    "commands/ok.ts": defining("ok"),
    "broken.ts": "const x: = 1",
    "empty.ts": "",
    "twice.ts": `import "./commands/ok.ts"; ${defining("ok").replace("{ handler", '{ app: "ok", handler')}`,
  });
  const cases = [
    [[], { SURREAL_URL: proxy.database.url }, 1, /^Cannot reach SurrealDB at ws:/],
    [[], { SURREAL_PASSWORD: "wrong" }, 1, /^Cannot sign in/],
    [[], { SURREAL_URL: "mem://" }, 2, /lets two workers claim/],
    [
      [],
      { SURREAL_COMMANDS_RETRY_WAIT_STRATEGY: "linear" },
      2,
      /SURREAL_COMMANDS_RETRY_WAIT_STRATEGY must be one of/,
    ],
    [["--max-tasks", "0"], {}, 2, /whole number from 1/],
    [["-i", "missing"], {}, 2, /^Cannot load missing: no file, folder or package/],
    [["-i", "broken.ts"], {}, 2, /^Cannot load .*broken.ts:1:9/s],
    [["-i", "empty.ts"], {}, 2, /empty.ts defines no command/],
    [["-i", "twice.ts"], {}, 2, /ok.ok is defined twice/],
  ];
  const runs = await Promise.all(
    cases.map(
      ([args, env]) =>
        startExecutable("worker", args, { cwd, env: { ...variablesOf(database), ...env } }).exited,
    ),
  );
  expect(runs.map(({ code, stderr }) => [code, stderr])).toEqual(
    cases.map(([, , code, message]) => [code, expect.stringMatching(message)]),
  );
  expect(runs.filter(({ stderr }) => /\n\s+at /.test(stderr))).toEqual([]);
});

test("it runs straight from the source, as npm start does", async () => {
  const env = { SURREAL_URL: `rocksdb://${scratchFolder()}` };
  const fromSource = (args) => startNode(["--import", "tsx", ...args], { cwd: ROOT, env });
  await fromSource(["worker.ts"]).prints("Submit one with");
  const submit = fromSource(["cli.ts", "text_utils", "uppercase", "--text", "hi", "--wait"]);
  expect(await submit.exited).toMatchObject({ code: 0, stdout: expect.stringContaining("HI") });
});
