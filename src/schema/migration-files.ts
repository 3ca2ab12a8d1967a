import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { readSourceFile } from "../config/text-file.ts";
import { ConfigError, messageOf } from "../errors.ts";
import type { Migration } from "./apply.ts";
import { compareNames } from "./ledger.ts";

/** A migration as its folder holds it. */
export interface MigrationFile extends Migration {
  file: string;
  /** The statements that undo it, and the file that they are in. */
  down?: { file: string; text: string };
}

const EXTENSION = /\.(surql|surrealql|sql)(\.txt)?$/i;
const DOWN_MARKER = /^[^\S\n]*(?:--|\/\/|#)[^\S\n]*(?:migrate[^\S\n]*:?[^\S\n]*)?down[^\S\n]*$/im;

/** The names of the SurrealQL files in `dir`, each with its path. */
export function listMigrationFiles(dir: string): Map<string, string> {
  let fileNames: string[];
  try {
    fileNames = readdirSync(dir);
  } catch (cause) {
    const absent = (cause as NodeJS.ErrnoException).code === "ENOENT";
    throw new ConfigError(
      absent
        ? `There is no migrations folder at ${dir}. Start one with \`surreal-commands migrate add\`, or name another with --dir.`
        : `Cannot read the migrations in ${dir}: ${messageOf(cause)}`,
      { cause },
    );
  }
  const files = new Map<string, string>();
  // Editors and archivers leave hidden files beside the real ones.
  for (const fileName of fileNames.filter((name) => EXTENSION.test(name) && !name.startsWith("."))) {
    const file = join(dir, fileName);
    // macOS and Linux spell accented file names differently.
    const name = fileName.replace(EXTENSION, "").replace(/\.up$/i, "").normalize();
    if (/\.txt$/i.test(fileName))
      throw new ConfigError(`${file} was saved as a text file. Remove the .txt from its name.`);
    if (!/^v?\d/i.test(name)) {
      throw new ConfigError(
        `${file} has no place in the order. Start its name with a number, or move it out of the folder.`,
      );
    }
    if (files.has(name))
      throw new ConfigError(`${files.get(name)} and ${file} are both migration ${name}. Rename one.`);
    files.set(name, file);
  }
  return files;
}

/** The migration that a file undoes. `3_scale_down` undoes nothing unless there is a `3_scale`. */
function undoneBy(name: string, files: ReadonlyMap<string, string>): string | undefined {
  const [, base, separator] = /^(.*)([._-])down$/is.exec(name) ?? [];
  if (base === undefined) return undefined;
  const partner = [base, `${base}${separator}up`].find((candidate) => files.has(candidate));
  if (partner !== undefined || separator !== ".") return partner;
  throw new ConfigError(
    `${files.get(name)} undoes ${base}, which is not in the folder. Restore it, or remove this file.`,
  );
}

function readMigration(name: string, file: string, downFile: string | undefined): MigrationFile {
  const text = readSourceFile(file);
  const marker = DOWN_MARKER.exec(text);
  if (!marker) {
    return {
      name,
      file,
      up: text,
      down: downFile ? { file: downFile, text: readSourceFile(downFile) } : undefined,
    };
  }
  if (downFile) throw new ConfigError(`${file} has a down section, and there is ${downFile} too. Keep one.`);
  const up = text.slice(0, marker.index);
  // Blank lines stand in for the up section, so that errors give the file's line numbers.
  return { name, file, up, down: { file, text: up.replace(/[^\n]/g, "") + text.slice(marker.index) } };
}

/** Reads a folder's migrations, in order. */
export function readMigrations(dir: string): MigrationFile[] {
  const files = listMigrationFiles(dir);
  const ups = new Map(files);
  const downs = new Map<string, string>();
  for (const [name, file] of files) {
    const undone = undoneBy(name, files);
    if (undone === undefined) continue;
    downs.set(undone, file);
    ups.delete(name);
  }
  const folder = join(dir, "down");
  for (const [name, file] of existsSync(folder) ? listMigrationFiles(folder) : []) {
    const base = name.replace(/[._-]down$/i, "");
    const undone = [name, base, `${base}_up`, `${base}-up`].find((candidate) => ups.has(candidate));
    if (undone === undefined)
      throw new ConfigError(
        `${file} undoes ${base}, which is not in ${dir}. Restore it, or remove this file.`,
      );
    if (downs.has(undone))
      throw new ConfigError(`${downs.get(undone)} and ${file} both undo ${undone}. Keep one.`);
    downs.set(undone, file);
  }
  return [...ups]
    .sort(([a], [b]) => compareNames(a, b))
    .map(([name, file]) => readMigration(name, file, downs.get(name)));
}
