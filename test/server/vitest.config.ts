import { defineConfig } from "vitest/config";
import base from "../../vitest.config.ts";

// Tests that kill their server or give it flags, and so start one of their own from SURREAL_TEST_BIN.
export default defineConfig({
  ...base,
  test: { ...base.test, include: ["test/server/*.server.ts"], testTimeout: 400_000 },
});
