import { defineConfig } from "vitest/config";
import base from "../../vitest.config.ts";

// Real processes of earlier releases beside today's. Needs the repository's history.
export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ["test/upgrade/*.upgrade.ts"],
    globalSetup: ["test/upgrade/global-setup.ts", "test/support/global-setup.ts"],
  },
});
