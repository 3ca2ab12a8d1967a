import { spawn } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, inject, onTestFinished } from "vitest";
import { scratchFolder } from "./database.ts";
import { install } from "./package.ts";
import { removeStore } from "./store.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A project in a temporary folder, with this package installed and the given files. */
export function createProject(files = {}) {
  const folder = scratchFolder();
  onTestFinished(() => removeStore(join(folder, ".surreal-commands")));
  install(inject("package"), folder);
  for (const [name, content] of Object.entries({
    "package.json": '{"name":"demo","type":"module"}',
    ...files,
  })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Starts a program, which is killed when the test ends. Options: `cwd`, `env` and `input`. */
export function startProcess(file, args, { cwd, env = {}, input } = {}) {
  const child = spawn(file, args, { cwd, env: { PATH: process.env.PATH, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"])
    child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  child.stdin.on("error", () => {}).end(input);
  const exited = new Promise((resolve) =>
    child.on("close", (code, signal) => resolve({ code, signal, ...output })),
  );
  const kill = async () => {
    child.kill("SIGKILL");
    await exited;
  };
  onTestFinished(kill);
  return {
    child,
    output,
    exited,
    kill,
    // Ten processes that load at once can take half a minute on two busy cores.
    prints: (pattern) =>
      expect.poll(() => output.stdout + output.stderr, { timeout: 120_000 }).toMatch(pattern),
  };
}

export const startNode = (args, options) => startProcess(process.execPath, args, options);

/** Starts one of the package's executables, such as `cli` or `worker`, as built for this run. */
export function startExecutable(name, args, options) {
  return startNode([join(inject("package"), "dist", `${name}.js`), ...args], options);
}

/** Runs `surreal-commands` to its end: `{ code, stdout, stderr }`. */
export function runCli(args, options) {
  return startExecutable("cli", args, options).exited;
}
