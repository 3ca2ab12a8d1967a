import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";
import { expect, inject, test } from "vitest";

const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(
  readFileSync("package.json", "utf8"),
);
const dist = join(inject("package"), "dist");
const files = readdirSync(dist)
  .filter((name) => /\.c?js$/.test(name))
  .map((name) => readFileSync(join(dist, name), "utf8"));

test("no library is copied into the code that runs in Node", () => {
  const sources = files.flatMap((text) => text.match(/^\/\/ \S+\.[cm]?[jt]s$/gm) ?? []);
  expect(sources).toContain("// src/db/connection/socket.ts");
  expect(sources.filter((line) => line.includes("node_modules"))).toEqual([]);
});

// Every worker starts the first, and a local store the second. zod would be half of their start.
test.each(["heartbeat-thread.js", "host-main.js"])("%s loads no schema library", (entry) => {
  const loaded = new Set([entry]);
  for (const name of loaded)
    for (const [, target] of readFileSync(join(dist, name), "utf8").matchAll(
      /(?:from|^import) "([^"]+)";$/gm,
    )) {
      expect(target, name).not.toBe("zod");
      if (target.startsWith("./")) loaded.add(target);
    }
  expect(loaded.size).toBeGreaterThan(2);
});

test("each library that the code loads is one that users install", () => {
  const loads =
    /(?:^(?:import|}) .*from |(?<![.\w])(?:import|require|loadLibrary)\()"((?:@[\w-]+\/)?\w[\w:-]*)[^"]*"/gm;
  const loaded = new Set(files.flatMap((text) => [...text.matchAll(loads)].map(([, name]) => name)));
  expect([...loaded]).toEqual(expect.arrayContaining(["ws", "commander", "p-retry", "pino-pretty"]));
  const declared = { ...dependencies, ...optionalDependencies, ...peerDependencies };
  expect([...loaded].filter((name) => !isBuiltin(name) && !declared[name])).toEqual([]);
});
