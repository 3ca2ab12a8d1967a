import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { temporaryFolder } from "../support/store.ts";

const here = import.meta.dirname;

function shimFor(folder) {
  const [major, minor] = (process.report.getReport().header.glibcVersionRuntime ?? "").split(".").map(Number);
  if (major !== 2 || minor >= 38) return {};
  const shim = join(folder, "glibc-shim.so");
  execFileSync("cc", ["-shared", "-fPIC", "-o", shim, join(here, "glibc-shim.c")]);
  return { LD_PRELOAD: shim };
}

/** Starts SurrealDB 2.6, and points the suite's own set-up at it. */
export default async function setup() {
  const folder = temporaryFolder();
  const server = fork(join(here, "server.ts"), [folder], {
    execArgv: ["--import", "tsx"],
    env: { ...process.env, ...shimFor(folder) },
  });
  const exited = once(server, "exit");
  const url = await Promise.race([once(server, "message").then(([url]) => url), exited.then(() => {})]);
  if (!url) throw new Error("The 2.6 engine did not start; its output is above.");
  Object.assign(process.env, {
    SURREAL_TEST_URL: url,
    SURREAL_TEST_USER: "root",
    SURREAL_TEST_PASSWORD: "root",
  });
  return async () => {
    server.kill("SIGKILL");
    await exited;
    await rm(folder, { recursive: true });
  };
}
