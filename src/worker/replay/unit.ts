import type { CommandId } from "../../queue/ids.ts";
import type { Draft } from "../../queue/lifecycle/draft.ts";
import type { Entry } from "../../queue/run-data/entries.ts";
import type { Kind, Operation } from "../../queue/run-data/history.ts";
import type { Foreseen } from "../../queue/run-data/launch.ts";
import type { Effects } from "../context/effects.ts";

/** What each entry of an operation says of it. */
export type Heading = Pick<Entry, "key" | "within" | "after" | "lag" | "started"> & {
  name: string;
  kind: Kind;
  position: number;
};

/** An operation that the handler has begun in this run, and has not been told the end of. */
export interface Task {
  readonly key: string;
  readonly heading: Heading;
  /** The code that began it. */
  readonly unit: Unit;
  readonly turn: number;
  /** What is known of it so far. */
  operation: Operation | undefined;
  /** Only `waiting` lets the run sleep. An `ending` one has a result, whose turn has not come. */
  state: "working" | "waiting" | "ending";
  /** A step's own unit, while its work runs. */
  inner?: Unit;
  /** What a step's work threw in this run. The handler gets a copy. */
  original?: { error: unknown };
  readonly told: Promise<Operation>;
  tell(operation: Operation): void;
  refuse(error: unknown): void;
}

/** A submit within a step, which is stored with the step. */
export interface Deferred extends Foreseen {
  heading: Heading;
  draft: Draft;
}

/** The handler, or the work of one step: code that begins operations, and whose own writes commit together. */
export class Unit {
  /** The names of the steps that it lies in, and its own. The handler's is empty. */
  readonly path: readonly string[];
  readonly outer: Unit | undefined;
  /** Whose it is: a batch's commands share one scope. */
  readonly owner: object;
  readonly open = new Set<Task>();
  /** A unit that has `returned` or `failed` stays open until the steps that it began have ended. */
  state: "working" | "returned" | "failed" | "closed" = "working";
  /** It returned in the very turn in which it began something, so it cannot have awaited that. */
  hasLeftEarly = false;
  /** Something has ended beside something else, so a later race may have its winner from the start. */
  mayRace: boolean;
  /** It has been seen to give a wait to `Promise.race` or `Promise.any`. */
  hasRaced = false;
  /** It was closed while its code was still running or waiting, which must now come to nothing. */
  isAbandoned = false;
  /** Why it fails although it has returned. */
  failure: { error: unknown } | undefined;
  /** It has called `ctx.progress`. */
  hasReported = false;
  effects: Effects | undefined;
  readonly deferred: Deferred[] = [];
  deferredBytes = 0;
  /** By unique key, the id that its first submit here was given. */
  readonly #holders = new Map<string, CommandId>();
  #counts: Map<string, number> | undefined;

  constructor(owner: object, outer?: Unit, name?: string) {
    this.owner = owner;
    this.outer = outer;
    this.mayRace = outer !== undefined && (outer.mayRace || outer.open.size > 1);
    this.path = outer && name ? [...outer.path, name] : [];
  }

  /** Whether nothing in it can go on before a wait has ended. */
  get isBlocked(): boolean {
    for (const { state, inner } of this.open) {
      const waitsWithin = inner?.state === "working" && inner.open.size > 0 && inner.isBlocked;
      if (state !== "waiting" && !waitsWithin) return false;
    }
    return true;
  }

  get hasOpenStepOrWait(): boolean {
    for (const { heading } of this.open) if (heading.kind !== "submit") return true;
    return false;
  }

  /** How often it has asked this before. */
  count(what: string): number {
    this.#counts ??= new Map();
    const count = this.#counts.get(what) ?? 0;
    this.#counts.set(what, count + 1);
    return count;
  }

  /** Returns the id that the submit is to have. */
  defer(submit: Deferred): CommandId {
    const id = (submit.key && this.#holders.get(submit.key)) || submit.id;
    if (submit.key) this.#holders.set(submit.key, id);
    this.deferred.push({ ...submit, id });
    this.deferredBytes += submit.draft.bytes;
    return id;
  }

  takeDeferred(): Deferred[] {
    this.deferredBytes = 0;
    return this.deferred.splice(0);
  }
}
