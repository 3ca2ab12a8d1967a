import { safeText } from "./terminal-text.ts";

/** Writes a line of results to standard output. */
export function print(text: string): void {
  process.stdout.write(`${safeText(text)}\n`);
}

/** Writes a line for the person at the terminal, apart from the results. */
export function inform(text: string): void {
  process.stderr.write(`${safeText(text)}\n`);
}

function jsonValue(_: string, value: unknown): unknown {
  if (typeof value === "bigint") return value.toString();
  if (value instanceof Set) return [...value];
  return value instanceof Uint8Array ? Buffer.from(value).toString("base64") : value;
}

/** JSON for any stored value. Large integers become strings, and bytes base64. */
export function toJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, jsonValue, indent) ?? "null";
}

/** Prints a value as JSON: indented on a terminal, on one line otherwise. */
export function printJson(value: unknown): void {
  print(toJson(value, process.stdout.isTTY ? 2 : undefined));
}
