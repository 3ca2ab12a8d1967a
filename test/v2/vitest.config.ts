import { defineConfig } from "vitest/config";
import base from "../../vitest.config.ts";

// The queue, data layer, access, HTTP and admin tests, on SurrealDB 2.6.
export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: [
      "test/{client,durable,queue,steering,worker,monitor,access,http,orm,schema,triggers}/*.test.ts",
      "test/cli/operate.test.ts",
      "test/db/feed.test.ts",
    ],
    // Left out: the test server has no database users, and the rest prove nothing more about 2.6 than their
    // smaller neighbours do.
    testNamePattern:
      /^(?!.*(outlives its token|EDITOR can install the queue|tenant's backlog does|thousands of commands|thousands of tenants|is a compile error))/,
    globalSetup: ["test/v2/global-setup.ts", "test/support/global-setup.ts"],
  },
});
