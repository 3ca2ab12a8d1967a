import { spawn } from "node:child_process";
import { closeSync, openSync } from "node:fs";
import { join } from "node:path";
import { processArguments } from "../config/entry-point.ts";
import { ConfigError, messageOf } from "../errors.ts";
import { prepareFolder } from "./folder.ts";
import type { HostOptions } from "./host.ts";

export type LaunchReport = { outcome: "started" | "locked" } | { outcome: "failed"; reason: string };

const IDLE_TIMEOUT = 10_000;
const OUTPUT_FILE = "host-output.txt";

const launching = new Map<string, Promise<LaunchReport>>();

function spawnHost(options: HostOptions): Promise<LaunchReport> {
  prepareFolder(options.folder);
  const outputPath = join(options.folder, OUTPUT_FILE);
  const output = openSync(outputPath, "a", 0o600);
  // The application's preloads and debugger flags are not meant for the host.
  const { NODE_OPTIONS: _, ...env } = process.env;
  const child = spawn(process.execPath, processArguments("host-main", import.meta.url), {
    cwd: options.folder,
    env,
    detached: true,
    windowsHide: true,
    stdio: ["ignore", output, output, "ipc"],
  });
  closeSync(output);
  return new Promise<LaunchReport>((resolve) => {
    child.once("message", resolve);
    child.on("error", (error) => resolve({ outcome: "failed", reason: messageOf(error) }));
    child.once("close", (code, signal) =>
      // Killed from outside while it started: the caller tries again, as it does for a held lock.
      resolve(
        signal === "SIGKILL"
          ? { outcome: "locked" }
          : { outcome: "failed", reason: `Its host ended with ${code ?? signal}; see ${outputPath}.` },
      ),
    );
    child.send(options);
  }).finally(() => {
    if (child.connected) child.disconnect();
    child.unref();
  });
}

/**
 * Starts a background host for a folder, and says whether it now serves. RocksDB's own lock picks one
 * host among many, and dies with its holder, so there is no lock of ours to go stale.
 */
export async function launchHost(options: Pick<HostOptions, "folder" | "owner">): Promise<boolean> {
  const { folder } = options;
  const launch =
    launching.get(folder) ??
    spawnHost({ ...options, idleTimeout: IDLE_TIMEOUT }).finally(() => launching.delete(folder));
  launching.set(folder, launch);
  const report = await launch;
  if (report.outcome === "failed") throw new ConfigError(`Cannot start the local store. ${report.reason}`);
  return report.outcome === "started";
}
