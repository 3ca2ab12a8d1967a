import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { bundle } from "../../scripts/bundle.ts";

/** Adds type declarations to a built package. It takes seconds, so only runs that compile against it ask. */
export function declarePackage(folder) {
  const flags = ["-p", "tsconfig.build.json", "--outDir", join(folder, "dist/types")];
  const { status, stdout } = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc", ...flags], {
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`The package does not build:\n${stdout}`);
}

/** Compiles the package into `folder`, so that child processes run JavaScript as users do, and start quickly. */
export function buildPackage(folder) {
  bundle(join(folder, "dist"));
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
