import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { LONG } from "../support/length.ts";
import { setUpProject } from "./project.ts";

test("the apps of a pnpm workspace share one store and the root's .env", LONG, async () => {
  const app = (name) =>
    JSON.stringify({
      name,
      type: "module",
      dependencies: { "surreal-commands": `file:${inject("tarball")}` },
    });
  const { folder, run, startWorker } = setUpProject(
    {
      "pnpm-workspace.yaml": "packages:\n  - apps/*\n",
      ".env": "SURREAL_DATABASE=shop\n",
      "apps/worker/package.json": app("worker"),
      "apps/web/package.json": app("web"),
      "apps/web/main.js":
        'import { executeCommand } from "surreal-commands"; console.log((await executeCommand("hello", "greet")).result.greeting);',
    },
    { installed: false },
  );
  const pnpm = join(inject("modules"), ".bin/pnpm");
  await run(`${pnpm} install --ignore-scripts --store-dir .pnpm-store`);
  await run(`cd apps/worker && ${pnpm} exec surreal-commands init`);
  const worker = await startWorker(`cd apps/worker && ${pnpm} run worker`);
  expect(worker.output()).toContain(`${folder}/.surreal-commands (test/shop)`);
  expect(await run("cd apps/web && node main.js")).toBe("Hello, world\n");
  expect(
    ["web", "worker"].filter((name) => existsSync(join(folder, "apps", name, ".surreal-commands"))),
  ).toEqual([]);
});
