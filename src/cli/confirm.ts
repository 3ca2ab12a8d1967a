import { createInterface } from "node:readline";
import type { Command } from "commander";
import { ConfigError } from "../errors.ts";
import { safeLine } from "../terminal-text.ts";
import { inform } from "./output.ts";
import { EXIT } from "./run.ts";

/** Adds the flag that answers {@link confirm} in advance. */
export function addYesFlag(command: Command): Command {
  return command.option("-y, --yes", "do not ask first");
}

/**
 * Asks before something that cannot be undone, unless `--yes` was given. On a refusal it sets the exit
 * code and returns false. Input that ends with no answer, as in a script, is an error.
 */
export async function confirm(command: Command, question: string): Promise<boolean> {
  if (command.opts().yes) return true;
  process.stderr.write(`${safeLine(question)} [y/N] `);
  // Not as a terminal: the terminal's own line editing and Ctrl-C then keep working.
  const lines = createInterface({ input: process.stdin, terminal: false });
  const answer = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (answer.done || !process.stdin.isTTY) inform("");
  if (answer.done)
    throw new ConfigError("There was no answer, so nothing was changed. Pass --yes to go ahead without one.");
  if (/^y(es)?$/i.test(answer.value.trim())) return true;
  inform("Nothing was changed.");
  process.exitCode = EXIT.failure;
  return false;
}
