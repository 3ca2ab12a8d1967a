import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

/** Installs the Python package into a virtual environment of these tests' own. */
export default function setup(project) {
  const environment = join(import.meta.dirname, ".venv");
  const run = (file, ...args) => execFileSync(file, args, { stdio: "inherit" });
  if (!existsSync(environment)) run("python3", "-m", "venv", environment);
  const requirements = join(import.meta.dirname, "requirements.txt");
  run(join(environment, "bin/pip"), "install", "--quiet", "--disable-pip-version-check", "-r", requirements);
  project.provide("pythonBin", join(environment, "bin"));
}
