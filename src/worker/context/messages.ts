import { z } from "zod";
import { duration } from "../../config/duration.ts";
import { parseOptions } from "../../config/issues.ts";
import { formatDuration } from "../../config/time-units.ts";
import { messageOf, TimeoutError, ValidationError } from "../../errors.ts";
import { FromNow } from "../../queue/change/computed.ts";
import { mailboxId, messageBox } from "../../queue/mail/mailboxes.ts";
import { readLetters, readMailbox } from "../../queue/mail/read-mail.ts";
import { beyondRetry } from "../../registry/errors/permanent-error.ts";
import { reviveJson } from "../../registry/validation/from-json.ts";
import { toJsonSchema } from "../../registry/validation/json-schema.ts";
import { isSchema, type Schema } from "../../registry/validation/schema.ts";
import { validate } from "../../registry/validation/validate.ts";
import { persist } from "./services.ts";
import type { Found, StepLog } from "./step-log.ts";

type Look = { value: unknown } | { count: number };

const optionsSchema = z.strictObject({
  timeout: duration.optional(),
  schema: z.custom<Schema>(isSchema, "must be a Standard Schema").optional(),
});

/** A message that came over HTTP or from the CLI has text where the schema may want a date or a record id. */
async function parse(schema: Schema | undefined, value: unknown): Promise<unknown> {
  try {
    return await validate(schema, value, "message");
  } catch (error) {
    if (!schema || !(error instanceof ValidationError)) throw error;
    return validate(schema, reviveJson(value, toJsonSchema(schema, "input")), "message");
  }
}

/** `ctx.receive`. Each call with a name takes the next message of that name. */
export class Receiver {
  readonly #log: StepLog;
  readonly #warn: (text: string) => void;
  readonly #calls = new Map<string, number>();
  /** By name, the letters that have been taken or refused. */
  readonly #used = new Map<string, Set<number>>();
  /** One look at a time, so that parallel waits get their messages in the order in which they began. */
  #looking: Promise<unknown> = Promise.resolve();

  constructor(log: StepLog, warn: (text: string) => void) {
    this.#log = log;
    this.#warn = warn;
  }

  async receive(name: string, options: unknown = {}): Promise<unknown> {
    const log = this.#log;
    const { timeout, schema } = parseOptions(
      optionsSchema,
      options,
      `Cannot receive ${JSON.stringify(name)}`,
    );
    const number = this.#calls.get(name) ?? 0;
    this.#calls.set(name, number + 1);
    const found = await log.begin("message", name, number);
    const { step } = found;
    if (step.letter) return parse(schema, step.value);

    const isFresh = !found.isStored || log.isRetried(step);
    const wait = isFresh ? timeout : step.wake_at && step.wake_at.getTime() - log.now.getTime();
    const until = performance.now() + (wait ?? Number.POSITIVE_INFINITY);
    for (let isNew = isFresh; isNew || !found.step.ended; isNew = false) {
      const look = (): Promise<Look> => this.#look(found, schema, until, isNew);
      const result = await log.suspension.during(() => {
        const looked = this.#looking.then(look, look);
        this.#looking = looked;
        return looked;
      });
      if ("value" in result) return result.value;
      if (found.step.ended) break;
      await log.suspension.wait(wait === undefined ? undefined : Math.max(0, until - performance.now()), {
        box: messageBox(name),
        count: result.count + 1,
        schema: schema && JSON.stringify(toJsonSchema(schema, "input")),
      });
    }
    log.suspension.hasFailed = true;
    throw beyondRetry(
      new TimeoutError(`No message ${JSON.stringify(name)} came within ${formatDuration(timeout ?? 0)}.`),
    );
  }

  /** Takes the next message that fits, or else says how many have come. Stores whatever has changed. */
  async #look(found: Found, schema: Schema | undefined, until: number, isNew: boolean): Promise<Look> {
    const log = this.#log;
    const { run, services } = log;
    const { name } = found.step;
    const [id, used] = [mailboxId(run.row.id, messageBox(name)), await this.#usedOf(name)];
    const { letters: last, count } = await persist(run, () => readMailbox(services.link, id));
    const refused = [...(found.step.refused ?? [])];
    const base = { ended: undefined, error: undefined, refused };
    for (const { id: key, value } of await persist(run, () => readLetters(services.link, id, last, used))) {
      const letter = key.id[2];
      used.add(letter);
      const parsed = await parse(schema, value).then(
        (value) => ({ value }),
        (error) => void refused.push({ letter, problem: messageOf(error) }),
      );
      if (parsed) return log.save(found, { ...base, letter, value, ended: log.now }).then(() => parsed);
      this.#warn(`A message ${JSON.stringify(name)} was refused: ${refused.at(-1)?.problem}.`);
    }
    const left = until - performance.now();
    if (left <= 0) await log.save(found, { ...base, ...log.failure, error: "No message came in time." });
    else if (isNew)
      await log.save(found, { ...base, wake_at: Number.isFinite(left) ? new FromNow(left) : undefined });
    else if (refused.length !== found.step.refused?.length) await log.save(found, base);
    return { count };
  }

  async #usedOf(name: string): Promise<Set<number>> {
    let used = this.#used.get(name);
    if (!used) {
      const steps = [...(await this.#log.stored()).values()].filter((step) => step.name === name);
      used = new Set(
        steps.flatMap(({ letter = 0, refused = [] }) => [letter, ...refused.map((r) => r.letter)]),
      );
      this.#used.set(name, used);
    }
    return used;
  }
}
