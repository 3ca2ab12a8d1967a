import { execFileSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { temporaryFolder } from "../support/store.ts";

/** The last release of each stored format, and where it kept its heartbeat's thread. */
export const RELEASES = {
  "0.1.0": { commit: "61fa9c8", heartbeat: "src/worker/heartbeat-thread.ts" },
  "0.2.0": { commit: "deb9c61", heartbeat: "src/worker/liveness/heartbeat-thread.ts" },
};

function build({ commit, heartbeat }) {
  const folder = temporaryFolder();
  const archive = execFileSync("git", ["archive", commit, "src", "package.json"], { maxBuffer: 2 ** 26 });
  execFileSync("tar", ["-x", "-C", folder], { input: archive });
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"), "junction");
  buildSync({
    absWorkingDir: folder,
    entryPoints: {
      index: "src/index.ts",
      "heartbeat-thread": heartbeat,
      "host-main": "src/store/host-main.ts",
    },
    outdir: "dist",
    bundle: true,
    splitting: true,
    packages: "external",
    platform: "node",
    format: "esm",
  });
  return folder;
}

/** Builds each release's library from the repository's history. */
export default function setup(project) {
  const folders = Object.entries(RELEASES).map(([version, release]) => [version, build(release)]);
  project.provide("releases", Object.fromEntries(folders));
  return () => Promise.all(folders.map(([, folder]) => rm(folder, { recursive: true })));
}
