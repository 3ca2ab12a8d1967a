import { setTimeout as sleep } from "node:timers/promises";
import { command } from "surreal-commands";
import { z } from "zod";

export const countdown = command("countdown", {
  description: "Takes its time, with progress. Good for trying cancel and shutdown.",
  input: z.object({ seconds: z.int().min(1).max(600).describe("How long it takes") }),
  timeout: "15m",
  async handler({ seconds }, ctx) {
    for (let left = seconds; left > 0; left--) {
      ctx.progress({ left });
      ctx.log.info(`${left} to go`);
      await sleep(1000, undefined, { signal: ctx.signal });
    }
    return { waited: seconds };
  },
});
