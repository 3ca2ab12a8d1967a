import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { openPool, scratchFolder } from "../support/database.ts";

/** An empty database, and a migrations folder with the given files. */
export function migrationFolder(files = {}) {
  const dir = scratchFolder();
  const db = openPool();
  const write = (name, content) => writeFileSync(join(dir, name), content);
  for (const [name, content] of Object.entries(files)) write(name, content);
  const tables = async () => Object.keys((await db.query("INFO FOR DB"))[0].tables);
  const values = async (query) => (await db.query(query))[0];
  return { db, dir, write, tables, values };
}
