import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { messageOf, SurrealCommandsError } from "../errors.ts";
import { inform } from "./output.ts";

/** Exit codes: the work failed, or the call itself was wrong. */
export const EXIT = { failure: 1, misuse: 2 } as const;

const MISUSE = new Set(["INVALID_CONFIG", "INVALID_VALUE"]);

/** A program whose own errors come back to {@link run}. Subcommands inherit that. */
export function createProgram(name: string): Command {
  return new Command(name).exitOverride().configureOutput({ writeErr: (text) => inform(text.trimEnd()) });
}

/** One of the package's executables. */
export function createExecutable(name: string): Command {
  return createProgram(name).version(createRequire(import.meta.url)("surreal-commands/package.json").version);
}

function report(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.misuse;
  if (error instanceof SurrealCommandsError) {
    inform(error.message);
    return MISUSE.has(error.code) ? EXIT.misuse : EXIT.failure;
  }
  inform((error instanceof Error && error.stack) || messageOf(error));
  return EXIT.failure;
}

/**
 * Runs a program as the whole process. An action fails by throwing one of our errors or by setting
 * `process.exitCode`. The process then ends, whatever users' modules have left open.
 */
export async function run(program: Command, words: string[] = process.argv.slice(2)): Promise<never> {
  const streams = [process.stdout, process.stderr];
  for (const stream of streams) {
    // The reader has gone, as in `… | head`.
    stream.on("error", (error: NodeJS.ErrnoException) =>
      process.exit(error.code === "EPIPE" ? 0 : EXIT.failure),
    );
  }
  try {
    await program.parseAsync(words, { from: "user" });
  } catch (error) {
    process.exitCode = report(error);
  }
  await Promise.all(streams.map((stream) => new Promise((flushed) => stream.write("", flushed))));
  process.exit();
}
