import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { RecordId } from "surrealdb";
import type { Database } from "../../db/database.ts";
import { idText } from "../../queue/ids.ts";
import type { Outcome } from "../../queue/lifecycle/outcome.ts";
import { walkCommands } from "../../queue/read/list.ts";
import type { ClaimedRow } from "../../queue/row.ts";
import { noteLoop } from "../../queue/triggers/stored.ts";
import { commandKey, fullName } from "../../registry/registry.ts";
import { tagText } from "../../registry/tag.ts";
import { asleep } from "../run/outcome.ts";
import type { Run } from "../run/run.ts";

/** Asking the database costs more than a quick run, so it waits until a record has come up this often. */
const RUNS_BEFORE_ASKING = 10;
/** After this many runs in a row that each saw the record set the trigger off again, it counts as a loop. */
const LOOP = 10;
/** A looping record's command starts no sooner than this after its submit. */
const BRAKE = 1000;
const MOST_REMEMBERED = 10_000;

type Outcomes = (Outcome | undefined)[];

/** What this worker has seen of one command's runs for one record. */
interface History {
  record: RecordId;
  runs: number;
  /** How many commands in a row were followed by another before they had ended. */
  streak: number;
  /** Those of them that are still to run again. */
  followed?: Set<string>;
  isAsking?: boolean;
  /** The newest of its commands that this worker has started. */
  latest?: Pick<ClaimedRow, "id" | "created">;
}

/**
 * Notices a handler that sets its own trigger off, and slows it down. The database cannot say who made a change, so
 * a record that others write without pause looks the same. That is why no command is ever dropped or failed for it.
 */
export class LoopGuard {
  readonly #db: Database;
  readonly #log: Logger;
  readonly #onError: (error: unknown) => void;
  /** In two generations, so that a record which keeps coming up is never forgotten. */
  #newer = new Map<string, History>();
  #older = new Map<string, History>();

  constructor(db: Database, log: Logger, onError: (error: unknown) => void) {
    this.#db = db;
    this.#log = log;
    this.#onError = onError;
  }

  /** Runs the triggered commands of one call of a handler, or puts them off. */
  async watch(runs: readonly Run[], execute: () => Promise<Outcomes>): Promise<Outcomes> {
    const histories = runs.map(({ row }) => this.#historyOf(row));
    const early = runs.map(({ row }, index) =>
      (histories[index]?.streak ?? 0) >= LOOP ? BRAKE - (Number(row.started) - Number(row.created)) : 0,
    );
    if (early.every((ms) => ms > 0)) return runs.map((run, index) => asleep(run, { delay: early[index] }));

    const outcomes = await execute();
    const judged = runs.flatMap(({ row }, index) => {
      const history = histories[index];
      if (!history || ++history.runs < RUNS_BEFORE_ASKING || history.isAsking) return [];
      history.isAsking = true;
      return this.#judge(row, history, outcomes[index]?.status !== "new")
        .catch(this.#onError)
        .finally(() => Object.assign(history, { isAsking: false }));
    });
    const [first] = runs;
    if (first && judged.length > 0) {
      // Until the outcomes are handed on, the timeout is still counting.
      const { timeout = Number.POSITIVE_INFINITY } = first.command.definition.settings;
      const patience = Math.max(0, Math.min(BRAKE, (timeout - first.elapsed) / 2));
      await Promise.race([Promise.all(judged), sleep(patience, undefined, { ref: false })]);
    }
    return outcomes;
  }

  #historyOf(row: ClaimedRow): History | undefined {
    const { record } = Object(row.args);
    if (!(record instanceof RecordId)) return undefined;
    const key = `${commandKey(row)}\0${record}`;
    const history: History = this.#newer.get(key) ?? this.#older.get(key) ?? { record, runs: 0, streak: 0 };
    if (this.#newer.size === MOST_REMEMBERED) [this.#older, this.#newer] = [this.#newer, new Map()];
    this.#newer.set(key, history);
    if (Number(row.created) >= Number(history.latest?.created ?? 0))
      history.latest = { id: row.id, created: row.created };
    return history;
  }

  /** A command that sleeps or is retried has several runs. It counts once, if any of them was followed. */
  async #judge(row: ClaimedRow, history: History, hasEnded: boolean): Promise<void> {
    const { id, app, name, tenant, started } = row;
    const { record, followed } = history;
    if (hasEnded ? followed?.delete(idText(id)) : followed?.has(idText(id))) return;
    const { value: [newest] = [] } = await walkCommands(
      this.#db,
      { app, name, tenant, tag: record },
      1,
    ).next();
    // One that keeps no row may have come and gone while the database was asked.
    const isFollowed = [newest, history.latest].some(
      (next) => next && !next.id.equals(id) && Number(next.created) >= Number(started),
    );
    if (!isFollowed) {
      if (hasEnded) Object.assign(history, { runs: 0, streak: 0, followed: undefined });
      return;
    }
    if (!hasEnded) history.followed = new Set([...(followed ?? []), idText(id)].slice(-LOOP));
    if (++history.streak !== LOOP) return;
    this.#log.warn(
      `${fullName(row)} seems to be in a loop: ${tagText(record)} set its trigger off again while each of its last ` +
        `${LOOP} commands ran. Each further change now waits a second. If the handler writes the record, leave ` +
        "what it writes out of on.fields. If others write it this often, set on.debounce.",
    );
    await noteLoop(this.#db, row, record);
  }
}
