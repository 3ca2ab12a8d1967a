import { closeConnections } from "surreal-commands/db";
import { afterAll } from "vitest";

// Test files share a process, which spares loading the package for each. This is all that they could leave behind.
afterAll(async () => {
  globalThis[Symbol.for("surreal-commands.registry")]?.clear();
  delete globalThis[Symbol.for("opentelemetry.js.api.1")];
  await closeConnections();
});
