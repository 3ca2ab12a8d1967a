import { persist, type Services } from "../context/services.ts";
import type { Run } from "../run/run.ts";
import type { Stay } from "./linger.ts";
import { Waits } from "./waits.ts";

/** How often a run whose steps are at work reads its mailboxes. */
const POLL_WHILE_BUSY = 200;

/** What a watcher needs of its run's replay. */
interface Watched {
  /** The database's time in milliseconds, or a moment earlier. */
  readonly now: number;
  /** Has it look for its next move. */
  advance(): void;
  hold<T>(work: Promise<T>): Promise<T>;
  fail(error: unknown): void;
}

/** Ends a run's waits while it is in memory, and decides how long a run that only waits stays there. */
export class Watcher {
  readonly waits = new Waits();
  readonly #run: Run;
  readonly #services: Services;
  readonly #replay: Watched;
  #isLooking = false;
  #isLookDue = false;
  #alarm: { at: number; cancel(): void } | undefined;
  #stay: Stay | undefined;
  #staysUntil = 0;

  constructor(run: Run, services: Services, replay: Watched) {
    this.#run = run;
    this.#services = services;
    this.#replay = replay;
  }

  /** Ends the wait that is due first. Answers `looking` while the mailboxes are being read. */
  endNext(): "ended" | "looking" | undefined {
    const [{ waits }, replay] = [this, this.#replay];
    if (this.#isLooking) return "looking";
    const due = waits.due(replay.now);
    if (due === "look" || (!due && this.#isLookDue && waits.hasMail)) return this.#look();
    if (!due) return undefined;
    const { wait, mail } = due;
    if (!mail || !wait.mail) wait.onTime?.();
    else {
      const { box, onMail } = wait.mail;
      void replay.hold(
        onMail(mail).then(
          () => waits.know(box, undefined),
          (error) => replay.fail(error),
        ),
      );
    }
    return "ended";
  }

  /** Has the replay look again when a wait may have ended. */
  watch(): void {
    const poll = this.#stay?.pause ?? POLL_WHILE_BUSY;
    // On a common beat, so that the reads of many runs go together.
    this.wakeIn(Math.min(this.waits.until - this.#replay.now, poll - (performance.now() % poll)));
  }

  wakeIn(ms: number): void {
    const at = performance.now() + ms;
    if (this.#alarm && this.#alarm.at <= at + 1) return;
    this.#alarm?.cancel();
    const cancel = this.#services.store.watch(this.#run.row, Math.max(0, Math.ceil(ms)), () => {
      cancel();
      [this.#alarm, this.#isLookDue] = [undefined, true];
      this.#replay.advance();
    });
    this.#alarm = { at, cancel };
  }

  /** For a run that can only wait: says whether it stays in memory. */
  linger(): boolean {
    const { until, hasCall } = this.waits;
    if (this.#stay) return performance.now() < this.#staysUntil;
    this.#stay = this.#services.linger(this.#run, { ms: until - this.#replay.now, hasCall });
    this.#staysUntil = performance.now() + (this.#stay?.ms ?? 0);
    return Boolean(this.#stay);
  }

  /** Takes a slot again, if it was given up. */
  resume(): Promise<void> | undefined {
    const stay = this.#stay;
    this.#stay = undefined;
    return stay?.resume().finally(stay.end);
  }

  stop(): void {
    this.#alarm?.cancel();
    this.#stay?.end();
    this.#alarm = this.#stay = undefined;
  }

  #look(): "looking" {
    const [run, replay] = [this.#run, this.#replay];
    [this.#isLooking, this.#isLookDue] = [true, false];
    this.waits
      .look((requests) => persist(run, () => this.#services.store.readMail(requests)))
      .catch((error) => replay.fail(error))
      .finally(() => {
        this.#isLooking = false;
        replay.advance();
      });
    return "looking";
  }
}
