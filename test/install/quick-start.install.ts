import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { LONG } from "../support/length.ts";
import { setUpProject } from "./project.ts";

const INSTALL = "npm install --no-audit --no-fund --prefer-offline --loglevel=error";

/** The README's samples are named by their first line. */
const sample = (name) => ({
  [name]: readFileSync("README.md", "utf8").split(`// ${name}\n`)[1].split("```")[0],
});
const FILES = { ...sample("commands/text_utils.ts"), ...sample("submit.js") };

async function followReadme(source) {
  const { run, start, startWorker } = setUpProject(FILES, { installed: false });
  await run(`${INSTALL} ${source} zod`);
  const early = start("node submit.js");
  await early.prints(/no worker has ever served it/);
  await startWorker("npx --no surreal-commands-worker");
  expect(await early.exited).toMatchObject({ code: 0, output: expect.stringContaining("result: 'HI'") });
  expect(await run("node submit.js")).toBe("{ result: 'HI' }\n");
  expect(await run("npx --no surreal-commands text_utils uppercase --text shell --wait")).toContain("SHELL");
}

test("the README works when the package comes from a tarball", () => followReadme(inject("tarball")));

test("the README works when the package comes from git, as last committed", LONG, () =>
  followReadme(`git+file://${process.cwd()}`),
);

test("a service that only submits to a server needs neither the engine nor TypeScript", async () => {
  const server = setUpProject(FILES);
  await server.startWorker();
  const { folder, run } = setUpProject(
    { ...sample("submit.js"), ".env": await server.run("surreal-commands store env") },
    { installed: false },
  );
  await run(`${INSTALL} --omit=optional --omit=peer --ignore-scripts ${inject("tarball")}`);
  expect(readdirSync(join(folder, "node_modules/@surrealdb"))).not.toContain("node");
  expect(readdirSync(join(folder, "node_modules"))).not.toContain("typescript");
  expect(await run("node submit.js")).toBe("{ result: 'HI' }\n");
});
