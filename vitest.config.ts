import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { TAGS } from "./test/support/length.ts";

const source = fileURLToPath(new URL("src", import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      {
        find: /^.*\/config\/entry-point\.ts$/,
        replacement: `${source}/../test/support/built-entry-points.ts`,
      },
      { find: /^surreal-commands$/, replacement: `${source}/index.ts` },
      { find: /^surreal-commands\/(.*)$/, replacement: `${source}/$1/index.ts` },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    tags: TAGS,
    isolate: false,
    // Many tests submit before a worker starts, or wait a few milliseconds, on purpose.
    execArgv: ["--disable-warning=SurrealCommandsWarning"],
    setupFiles: "test/support/fresh-globals.ts",
    // Only to end a hang. The longest tests take 15 seconds, and four times that on an overloaded machine.
    testTimeout: 180_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 30_000, interval: 20 } },
    // Much of the suite waits on other processes, so more files than cores run well together. CI runs other checks beside it.
    maxWorkers: process.env.CI ? 3 : 4,
  },
});
