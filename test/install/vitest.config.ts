import { defineConfig } from "vitest/config";
import { TAGS } from "../support/length.ts";

// Real projects on the packed package. It installs from the registry, so it is not part of `npm test`.
export default defineConfig({
  test: {
    include: ["test/install/*.install.ts"],
    globalSetup: "test/install/global-setup.ts",
    tags: TAGS,
    // Only to end a hang.
    testTimeout: 600_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 240_000, interval: 100 } },
    maxWorkers: 2,
  },
});
