import { defineConfig } from "vitest/config";
import upgrade from "../upgrade/vitest.config.ts";

// The upgrade tests, on SurrealDB 2.6.
export default defineConfig({
  ...upgrade,
  test: { ...upgrade.test, globalSetup: ["test/v2/global-setup.ts", ...upgrade.test.globalSetup] },
});
