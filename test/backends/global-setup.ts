import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { tmpdir } from "node:os";

async function freePort() {
  const probe = createServer();
  await once(probe.listen(0, "127.0.0.1"), "listening");
  const { port } = probe.address();
  await new Promise((closed) => probe.close(closed));
  return port;
}

function start(command, args, ready) {
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "inherit"] });
  return new Promise((resolve, reject) => {
    child.stdout.on("data", (text) => ready.test(text) && resolve(child));
    child.on("error", (cause) => reject(new Error(`Cannot run ${command}. Install it first.`, { cause })));
    child.on("exit", () => reject(new Error(`${command} ${args[0]} ended before it was ready.`)));
  });
}

export default async function setup(project) {
  const clickhousePort = await freePort();
  const clickhouse = await start(
    process.execPath,
    ["test/backends/engine/serve.js", clickhousePort],
    /Serving/,
  );
  const port = await freePort();
  const settings = [
    "--port",
    port,
    "--bind",
    "127.0.0.1",
    "--save",
    "",
    "--dir",
    tmpdir(),
    "--requirepass",
    "test-password",
  ];
  const redis = await start("redis-server", settings, /Ready to accept/).catch((error) => {
    clickhouse.kill();
    throw error;
  });
  project.provide("clickhouse", `http://127.0.0.1:${clickhousePort}`);
  project.provide("redis", `redis://:test-password@127.0.0.1:${port}`);
  return () => Promise.all([clickhouse, redis].map((child) => child.kill() && once(child, "exit")));
}
