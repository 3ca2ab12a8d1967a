import { constants } from "node:os";
import type { Key } from "ink";
import type { ReactElement } from "react";
import { frame, type Size } from "./frame.ts";
import { press } from "./keys.ts";
import type { Session } from "./session.ts";

const ENTER = "\x1b[?1049h\x1b[H";
const CLEAR = "\x1b[2J\x1b[H";
const LEAVE = "\x1b[0m\x1b[?1049l\x1b[?25h";
const CONTROLS: Record<string, string> = { "\x03": "c", "\x15": "u" };

/** Ink wipes the screen and its history for a frame that fills it, so the last row stays empty. */
function screenSize(): Size {
  return { columns: process.stdout.columns || 80, rows: Math.max(1, (process.stdout.rows || 24) - 1) };
}

/** Keys that were typed quickly, or pasted, reach Ink as one. */
function separate(input: string, key: Key): [string, Key][] {
  if (input.length < 2) return [[input, key]];
  return [...input].map((one) => {
    const ctrl = CONTROLS[one];
    const named = { return: one === "\r" || one === "\n", tab: one === "\t", backspace: one === "\x7f" };
    return [ctrl ?? one, { ...key, ...named, shift: false, ctrl: ctrl !== undefined }];
  });
}

/** Shows the dashboard until the operator quits, and leaves the terminal as it was however the process ends. */
export async function runInTerminal(session: Session): Promise<void> {
  // React's development build is several times slower, and under CI Ink draws nothing until it exits.
  Object.assign(process.env, { NODE_ENV: "production", CI: "false", CONTINUOUS_INTEGRATION: "false" });
  const { stdout } = process;
  let entered = true;
  const leave = (): void => {
    if (entered) stdout.write(LEAVE);
    entered = false;
  };
  process.once("exit", leave);
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  // Ink takes longer to load than the queue to answer, so the first screen does not wait for it.
  stdout.write(ENTER + frame(session.state, screenSize()).join("\n"));
  process.stdin.setRawMode(true);
  const [{ render, Text, useApp, useInput }, { createElement, useEffect, useReducer }] = await Promise.all([
    import("ink"),
    import("react"),
  ]);

  function Dashboard(): ReactElement {
    const [, redraw] = useReducer((count: number) => count + 1, 0);
    const { exit } = useApp();
    useEffect(() => {
      session.onChange = redraw;
      redraw();
    }, []);
    useInput((input, key) => {
      if (!separate(input, key).every(([one, flags]) => press(session, one, flags, screenSize()))) exit();
    });
    return createElement(Text, null, frame(session.state, screenSize()).join("\n"));
  }

  stdout.write(CLEAR);
  const app = render(createElement(Dashboard), { exitOnCtrlC: false, patchConsole: false });
  stdout.on("resize", () => {
    // The terminal has rewrapped the old frame, so Ink no longer knows which lines to erase.
    app.clear();
    stdout.write(CLEAR);
    session.onChange();
  });
  try {
    await app.waitUntilExit();
  } finally {
    leave();
  }
}
