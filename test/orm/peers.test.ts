import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { freshDatabase, scratchFolder, variablesOf } from "../support/database.ts";
import { ROOT, startNode } from "../support/processes.ts";

test("without the optional clients a worker runs, and each backend says what to install", async () => {
  const cwd = scratchFolder();
  for (const name of ["dist", "package.json"])
    cpSync(join(inject("package"), name), join(cwd, name), { recursive: true });
  mkdirSync(join(cwd, "node_modules"));
  for (const name of readdirSync(join(ROOT, "node_modules")).filter(
    (name) => !/^@?(redis|clickhouse)$/.test(name),
  ))
    symlinkSync(join(ROOT, "node_modules", name), join(cwd, "node_modules", name), "junction");
  const script = `
    import { command, executeCommand, startWorker } from "surreal-commands";
    import { clickhouseBackend } from "surreal-commands/orm/clickhouse";
    import { redisBackend } from "surreal-commands/orm/redis";
    const job = command("job", { app: "peers", handler() {} });
    const worker = await startWorker({ logLevel: "silent" });
    console.log((await executeCommand(job, {})).status);
    await worker.close();
    for (const use of [() => clickhouseBackend({ url: "http://localhost" }), () => redisBackend({ url: "redis://localhost" })])
      try { use(); } catch (error) { console.log(error.message); }`;
  const { stdout, stderr } = await startNode(["--input-type=module", "-e", script], {
    cwd,
    env: variablesOf(freshDatabase()),
  }).exited;
  expect(stdout, stderr).toMatch(/^completed\n.*npm install @clickhouse\/client\n.*npm install redis\n$/);
});
