// Runs every suite that depends on the database against a real server: SURREAL_BIN, or `surreal` on the path.
// Given the name of a suite it runs that, with any further arguments. Other arguments go to the main suite.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { OWNER, serverArguments, startSurreal } from "./server.ts";

const binary = process.env.SURREAL_BIN || "surreal";

async function passes(args, env) {
  const [code] = await once(
    spawn("npm", args, { stdio: "inherit", env: { ...process.env, ...env } }),
    "exit",
  );
  return code === 0;
}

async function passesOnServer(args) {
  const { url, stop } = await startSurreal(binary);
  const env = {
    SURREAL_TEST_BIN: binary,
    SURREAL_TEST_URL: url,
    SURREAL_TEST_USER: OWNER.user,
    SURREAL_TEST_PASSWORD: OWNER.password,
  };
  return passes(["exec", "--", "vitest", "run", ...args], env).finally(stop);
}

// The fault run kills its server, so it starts one of its own.
const command = [`"${binary}"`, ...serverArguments("{port}", "{folder}")].join(" ");
// These never connect to the server.
const serverless = [
  "test/project/**",
  "test/store/**",
  "test/oracle/oracle.test.ts",
  "test/orm/types.test.ts",
  "test/cli/tutorial.test.ts",
];
const inFolder = (folder) => (args) => passesOnServer(["-c", `test/${folder}/vitest.config.ts`, ...args]);
const suites = {
  main: (args) => passesOnServer([...serverless.map((glob) => `--exclude=${glob}`), ...args]),
  upgrade: inFolder("upgrade"),
  own: inFolder("server"),
  python: inFolder("python"),
  faults: (args) => passes(["run", "test:faults", "--", ...args], { SURREAL_TEST_SERVER: command }),
};

const args = process.argv.slice(2);
const named = Object.hasOwn(suites, args[0]) ? args.shift() : "main";
for (const name of process.argv.length > 2 ? [named] : Object.keys(suites))
  if (!(await suites[name](args))) process.exitCode = 1;
