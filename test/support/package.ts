import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { writeWeb } from "../../scripts/bundle-web.ts";

/** Compiles the package into `folder`, so that child processes run what users run, and start quickly. */
export function buildPackage(folder) {
  const args = [
    "node_modules/typescript/bin/tsc",
    "-p",
    "tsconfig.build.json",
    "--noCheck",
    "--outDir",
    join(folder, "dist"),
  ];
  const { status, stdout } = spawnSync(process.execPath, args, { encoding: "utf8" });
  if (status !== 0) throw new Error(`The package does not build:\n${stdout}`);
  writeWeb(join(folder, "dist"));
  copyFileSync("package.json", join(folder, "package.json"));
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"), "junction");
}

/** Links a built package, and what users import beside it, into a project. */
export function install(built, project) {
  mkdirSync(join(project, "node_modules"));
  symlinkSync(built, join(project, "node_modules/surreal-commands"), "junction");
  for (const name of ["zod", "surrealdb"]) {
    symlinkSync(resolve("node_modules", name), join(project, "node_modules", name), "junction");
  }
}
