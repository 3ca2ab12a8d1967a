import { toJson } from "../json.ts";
import { safeText } from "../terminal-text.ts";

/** Writes a line of results to standard output. */
export function print(text: string): void {
  process.stdout.write(`${safeText(text)}\n`);
}

/** Writes a line for the person at the terminal, apart from the results. */
export function inform(text: string): void {
  process.stderr.write(`${safeText(text)}\n`);
}

/** Prints a value as JSON: indented on a terminal, on one line otherwise. */
export function printJson(value: unknown): void {
  print(toJson(value, process.stdout.isTTY ? 2 : undefined));
}
