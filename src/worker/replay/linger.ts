import type { Run } from "../run/run.ts";

/** A waiting run that is kept in memory, without its slot. */
export interface Stay {
  /** After this many milliseconds it goes to sleep after all. */
  ms: number;
  /** How many milliseconds to leave between looks at its mail. */
  readonly pause: number;
  /** Settles once it has a slot again. */
  resume(): Promise<void>;
  /** It has gone on, or been dropped. */
  end(): void;
}

/** Keeps a run whose first wait ends in `ms`, or when a child does. Answers nothing if it should go to sleep now. */
export type Linger = (run: Run, wait: { ms: number; hasCall: boolean }) => Stay | undefined;

/** A sleep in the database takes several commits to wake from, which is about as long as this. */
export const BRIEF_SLEEP = 50;
const LONGEST_STAY = 1000;
/** A pause, a stop and a deploy take effect when a command sleeps, so a run that is older than this does. */
const OLDEST_RUN = 3000;
const MOST_RUNS = 1000;
const LEAST_PAUSE = 16;

/** Limits, timeouts and `onCrash` count each wake as a start of its own. */
function countsStarts({ command, failOnCrash, row }: Run): boolean {
  const { concurrency, rateLimit, limits = [], timeout } = command.definition.settings;
  return Boolean(concurrency ?? rateLimit ?? timeout ?? row.expires_at) || limits.length > 0 || failOnCrash;
}

/** Spares short waits a sleep and a replay. */
export function lingerBriefly(): Linger {
  let staying = 0;
  return (run, { ms, hasCall }) => {
    const isShort = hasCall || ms <= BRIEF_SLEEP;
    if (!isShort || staying >= MOST_RUNS || run.elapsed > OLDEST_RUN || run.hasLoans || countsStarts(run))
      return undefined;
    staying++;
    return {
      ms: LONGEST_STAY,
      // About a thousand reads a second between them all, on beats that many share.
      get pause() {
        return 2 ** Math.ceil(Math.log2(Math.max(staying, LEAST_PAUSE)));
      },
      resume: run.lendSlot(),
      end: () => void staying--,
    };
  };
}

export const neverLinger: Linger = () => undefined;
