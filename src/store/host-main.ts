// The background host process. It takes its options from, and reports its start to, `launch.ts`.
import { once } from "node:events";
import { messageOf } from "../errors.ts";
import { openEngine, StoreLockedError } from "./engine.ts";
import { type HostOptions, startHost } from "./host.ts";
import type { LaunchReport } from "./launch.ts";

// Sent as a message because arguments and variables, and so a password, show in process listings.
const [options] = (await once(process, "message")) as [HostOptions];

function report(message: LaunchReport): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, resolve));
}

try {
  process.title = "surreal-commands-store";
  const host = await startHost(await openEngine(options.folder), options);
  await report({ outcome: "started" });
  await host.finished;
  process.exit(0);
} catch (error) {
  await report(
    error instanceof StoreLockedError
      ? { outcome: "locked" }
      : { outcome: "failed", reason: messageOf(error) },
  );
  process.exit(1);
}
