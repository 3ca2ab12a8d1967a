import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { writeWeb } from "../../scripts/bundle-web.ts";

const SOURCES = /^(src\/(?!web\/).*|(?!vitest)[\w-]+)\.ts$/;

/** Adds type declarations to a built package. It takes seconds, so only runs that compile against it ask. */
export function declarePackage(folder) {
  const flags = [
    "-p",
    "tsconfig.build.json",
    "--noCheck",
    "--emitDeclarationOnly",
    "--outDir",
    join(folder, "dist"),
  ];
  const { status, stdout } = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc", ...flags], {
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`The package does not build:\n${stdout}`);
}

/** Compiles the package into `folder`, so that child processes run JavaScript as users do, and start quickly. */
export function buildPackage(folder) {
  const files = [
    ...readdirSync("."),
    ...readdirSync("src", { recursive: true }).map((name) => `src/${name}`),
  ];
  const entryPoints = files.filter((name) => SOURCES.test(name));
  const { outputFiles } = buildSync({
    entryPoints,
    outdir: join(folder, "dist"),
    outbase: ".",
    target: "es2023",
    write: false,
  });
  for (const { path, text } of outputFiles) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text.replace(/((?:from |import |import\()"\.[^"]*)\.ts"/g, '$1.js"'));
  }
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
