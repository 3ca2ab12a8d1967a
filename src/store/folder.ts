import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ConfigError, messageOf } from "../errors.ts";

/** Creates a store's folder, private to its owner and invisible to git. An existing one is left as it is. */
export function prepareFolder(folder: string): void {
  try {
    if (mkdirSync(folder, { recursive: true, mode: 0o700 })) writeFileSync(join(folder, ".gitignore"), "*\n");
  } catch (cause) {
    throw new ConfigError(`Cannot create the local store in ${folder}: ${messageOf(cause)}`, { cause });
  }
}
