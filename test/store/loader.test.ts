import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, inject, test } from "vitest";
import { scratchFolder } from "../support/database.ts";
import { startNode } from "../support/processes.ts";

/** Submits from a copy of the package, whose `@surrealdb/node` is what `installEngine` makes of its folder. */
async function submitWith(installEngine) {
  const cwd = scratchFolder();
  for (const name of ["dist", "package.json"])
    cpSync(join(inject("package"), name), join(cwd, name), { recursive: true });
  mkdirSync(join(cwd, "node_modules"));
  for (const name of readdirSync("node_modules").filter((name) => name !== "@surrealdb"))
    symlinkSync(resolve("node_modules", name), join(cwd, "node_modules", name), "junction");
  installEngine(join(cwd, "node_modules/@surrealdb/node"));
  return (await startNode(["dist/cli.js", "submit", "a", "b"], { cwd }).exited).stderr;
}

test("an engine that the system cannot load is reported with the system's reason, and where it runs", async () => {
  const message = await submitWith((folder) => {
    const engine = "node_modules/@surrealdb/node";
    cpSync(engine, folder, { recursive: true, filter: (path) => !path.endsWith(".node") });
    for (const name of readdirSync(join(engine, "dist")).filter((name) => name.endsWith(".node")))
      writeFileSync(join(folder, "dist", name), "no binary");
  });
  expect(message).toMatch(
    /did not load \(.*surrealdb-node\.[\w-]+\.node.*\)\. It runs on .*glibc.*SURREAL_URL/s,
  );
  expect(message).not.toMatch(/npm/);
});

test("an engine that is not installed is reported as that", async () => {
  expect(await submitWith(() => {})).toContain("Run `npm install @surrealdb/node`");
});
