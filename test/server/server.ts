import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const OWNER = { user: "root", password: "root" };

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** The arguments that start a server on loopback. `rocksdb://` is the engine that is safe on every version. */
export function serverArguments(port, folder, more = []) {
  const flags = { bind: `127.0.0.1:${port}`, user: OWNER.user, pass: OWNER.password, log: "warn" };
  const named = Object.entries(flags).flatMap(([name, value]) => [`--${name}`, value]);
  return ["start", "--no-banner", ...more, ...named, `rocksdb://${folder}`];
}

export const isUp = (port) =>
  fetch(`http://127.0.0.1:${port}/health`).then(
    ({ ok, status }) => ok || status === 403,
    () => false,
  );

/** Resolves, once the server answers, with its process id and a function that kills it. */
async function launch(binary, port, folder, { flags = [], env }) {
  const child = spawn(binary, serverArguments(port, join(folder, "data"), flags), {
    stdio: ["ignore", 2, 2],
    env: { ...process.env, ...env },
  });
  let failure;
  const exited = once(child, "exit").then(
    () => (failure = new Error(`${binary} ended; its output is above.`)),
    (cause) => (failure = new Error(`Cannot run ${binary}. Name a server in SURREAL_BIN.`, { cause })),
  );
  while (!(await isUp(port))) {
    if (failure) throw failure;
    await sleep(100);
  }
  return { pid: child.pid, kill: () => child.kill("SIGKILL") && exited };
}

/** Starts `binary` in a temporary folder, which goes when it stops. `restart` kills it and starts it on the same data. */
export async function startSurreal(binary, { copyFrom, ...options } = {}) {
  const [folder, port] = [mkdtempSync(join(tmpdir(), "surreal-commands-server-")), await freePort()];
  if (copyFrom) cpSync(copyFrom, join(folder, "data"), { recursive: true });
  const remove = () => rmSync(folder, { recursive: true, force: true });
  let running = await launch(binary, port, folder, options).catch(
    (error) => remove() ?? Promise.reject(error),
  );
  return {
    url: `ws://127.0.0.1:${port}/rpc`,
    port,
    folder,
    pid: running.pid,
    async restart() {
      await running.kill();
      running = await launch(binary, port, folder, options);
    },
    async stop() {
      await running.kill();
      remove();
    },
  };
}
