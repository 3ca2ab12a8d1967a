import { buffer } from "node:stream/consumers";
import { decodeText, readTextFile, withLineFeeds } from "../../config/text-file.ts";
import { ValidationError } from "../../errors.ts";
import type { JsonSchema } from "../../registry/validation/json-schema.ts";
import { inform } from "../output.ts";
import { type Item, parseItems } from "./json-items.ts";

function isCsv(path: string, text: string): boolean {
  if (/\.(nd)?jsonl?$/i.test(path)) return false;
  return /\.[ct]sv$/i.test(path) || !/^\s*[[{]/.test(text);
}

/** The items of a JSON, JSON Lines or CSV file, or of standard input for `-`. CSV needs the command's schema. */
export async function readItems(
  path: string,
  schema: JsonSchema | undefined,
): Promise<{ source: string; items: Item[] }> {
  const source = path === "-" ? "standard input" : path;
  if (/\.(xlsx?|ods|numbers)$/i.test(path))
    throw new ValidationError(`Cannot read ${source}: it is a workbook. Save its sheet as CSV (UTF-8).`);
  const text = path === "-" ? decodeText(await buffer(process.stdin), source) : readTextFile(path);
  if (text.trim() === "") throw new ValidationError(`Cannot submit ${source}: it is empty.`);
  if (!isCsv(path, text)) return { source, items: parseItems(withLineFeeds(text), source) };
  if (!schema)
    throw new ValidationError(
      `Cannot submit ${source}: it is not JSON. For CSV, name the command: surreal-commands <app> <command> --file ${path}`,
    );
  const { parseCsv } = await import("./csv-items.ts");
  const { items, notes } = parseCsv(text, source, schema);
  for (const note of notes) inform(note);
  return { source, items };
}
