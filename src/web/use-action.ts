import { useRef, useState } from "preact/hooks";
import { messageOf } from "./format.ts";

export interface Action {
  busy: boolean;
  /** The text that the last work returned, if any. */
  done?: string;
  error?: string;
  /** Ignored while other work runs, so a double click does it once. */
  run(work: () => Promise<unknown>): void;
}

/** The state of a button that changes something. `after` runs whether or not it worked. */
export function useAction(after?: () => void): Action {
  const [state, setState] = useState<Omit<Action, "run">>({ busy: false });
  const running = useRef(false);
  async function run(work: () => Promise<unknown>): Promise<void> {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    try {
      const said = await work();
      setState({ busy: false, done: typeof said === "string" ? said : undefined });
    } catch (error) {
      setState({ busy: false, error: messageOf(error) });
    }
    running.current = false;
    after?.();
  }
  return { ...state, run };
}
