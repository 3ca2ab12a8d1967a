// What the reaction suite's workers serve.
import { once } from "node:events";
import { writeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { command } from "../dist/index.js";
import { now } from "./system.ts";

const report = (): unknown => writeSync(3, `${JSON.stringify({ at: now() })}\n`);

command("ping", { app: "bench", handler: () => void report() });
command("slow", { app: "bench", handler: () => sleep(5) });
command("hang", {
  app: "bench",
  async handler(_, { signal }) {
    report();
    await once(signal, "abort");
    report();
  },
});
