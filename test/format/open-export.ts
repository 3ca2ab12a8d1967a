import { readdirSync, readFileSync } from "node:fs";
import { setUpQueue } from "../support/queue.ts";

const read = (file) => readFileSync(new URL(file, import.meta.url), "utf8");

export const exportsLike = (pattern) =>
  readdirSync(import.meta.dirname).flatMap((file) => pattern.exec(file)?.[1] ?? []);

/** A database that holds an export, which no queue has connected to yet, and what is known of its contents. */
export async function open(format) {
  const context = setUpQueue();
  await context.db.query(read(`${format}.surql`));
  return { ...context, ...JSON.parse(read(`${format}.json`)) };
}
