// Installs the peers and builds the package, then runs the benchmark on the Node that the peers need.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

const here = import.meta.dirname;
const node = join(here, "node_modules/node/bin/node");
const npm = (cwd: string, ...args: string[]): unknown =>
  execFileSync("npm", args, { cwd, stdio: ["ignore", 2, 2] });

if (!existsSync(node)) npm(here, "ci");
npm(join(here, ".."), "run", "--silent", "build");
process.exit(
  spawnSync(node, [join(here, "main.ts"), ...process.argv.slice(2)], { stdio: "inherit" }).status ?? 1,
);
