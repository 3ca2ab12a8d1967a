import { z } from "zod";
import { duration } from "../../config/duration.ts";
import { parseOptions } from "../../config/issues.ts";
import { formatDuration } from "../../config/time-units.ts";
import { messageOf, TimeoutError, ValidationError } from "../../errors.ts";
import { FromNow } from "../../queue/change/computed.ts";
import { mailboxId, messageBox } from "../../queue/mail/mailboxes.ts";
import type { DatedLetter } from "../../queue/mail/read-mail.ts";
import type { Operation } from "../../queue/run-data/history.ts";
import { decodeValue, encodeValue } from "../../queue/values/codec.ts";
import { beyondRetry } from "../../registry/errors/permanent-error.ts";
import { reviveJson } from "../../registry/validation/from-json.ts";
import { toJsonSchema } from "../../registry/validation/json-schema.ts";
import { isSchema, type Schema } from "../../registry/validation/schema.ts";
import { validate } from "../../registry/validation/validate.ts";
import { NEVER } from "../run/aborted-error.ts";
import { asFirstParsed, compare, encodeParsed, isData } from "./parsed.ts";
import type { Replay } from "./replay.ts";
import { storeDeferred } from "./submit.ts";
import type { Task } from "./unit.ts";

const optionsSchema = z.strictObject({
  timeout: duration.optional(),
  schema: z.custom<Schema>(isSchema, "must be a Standard Schema").optional(),
});

/** Each entry of a wait lists them all, so it keeps only the latest. */
const MOST_REFUSED = 20;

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
  readonly #replay: Replay;
  /** By name, the last letter that has been taken or refused. */
  readonly #taken: Map<string, number>;
  readonly #unplaced: Operation[];

  constructor(replay: Replay) {
    const { history } = replay.appender;
    this.#replay = replay;
    this.#taken = new Map(history.taken);
    this.#unplaced = [...history.operations.values()]
      .filter(({ unplaced }) => unplaced)
      .sort((a, b) => a.position - b.position);
  }

  async receive(name: string, options: unknown = {}): Promise<unknown> {
    const replay = this.#replay;
    const { timeout, schema } = parseOptions(
      optionsSchema,
      options,
      `Cannot receive ${JSON.stringify(name)}`,
    );
    storeDeferred(replay);
    const task = replay.begin("message", name, this.#keyOf(name));
    if (!task) return NEVER();
    const wait = ({ wake_at }: Operation): void => this.#wait(task, schema, wake_at?.getTime());
    if (!task.operation || replay.appender.reopened.has(task.key))
      replay.note(task, timeout === undefined ? {} : { wake_at: new FromNow(timeout) }, wait);
    else if (task.state !== "ending") wait(task.operation);

    const { value, parsed } = await task.told;
    if (value === undefined) {
      const message = `No message ${JSON.stringify(name)} came within ${formatDuration(timeout ?? 0)}.`;
      throw beyondRetry(new TimeoutError(message));
    }
    if (parsed === undefined) return decodeValue(value);
    return asFirstParsed(await replay.hold(parse(schema, decodeValue(value))), parsed);
  }

  /** Each step counts its own waits, since a replay passes over those of a step that has ended. */
  #keyOf(name: string): string {
    const replay = this.#replay;
    // One that ended before a step did, and that nothing has asked for, was that step's.
    const unplaced = this.#unplaced.find(
      ({ key, name: its, number = Number.POSITIVE_INFINITY }) =>
        its === name && number > replay.told.step && !replay.hasBegun(key),
    );
    const { unit } = replay;
    return unplaced?.key ?? JSON.stringify([name, unit.path.at(-1) ?? "", unit.count(`message ${name}`)]);
  }

  #wait(task: Task, schema: Schema | undefined, until: number | undefined): void {
    const [replay, { name }] = [this.#replay, task.heading];
    const [box, taken] = [messageBox(name), (): number => this.#taken.get(name) ?? 0];
    replay.wait({
      task,
      until,
      onTime: () => replay.endWait(task, { error: "No message came in time." }),
      mail: {
        box,
        request: () => ({ id: mailboxId(replay.run.row.id, box), after: taken() }),
        awaited: () => ({
          box,
          count: taken() + 1,
          schema: schema && JSON.stringify(toJsonSchema(schema, "input")),
        }),
        arrival: ({ last, letters: [letter] }) =>
          last > taken() ? [letter?.at ?? 0, letter?.turn ?? 0] : undefined,
        onMail: async ({ letters: [letter] }) => {
          this.#taken.set(name, taken() + 1);
          // A retry has discarded it, if it is not there.
          if (letter) await this.#take(task, schema, letter);
        },
      },
    });
  }

  /** Ends a wait with a letter, or notes why that will not do. */
  async #take(task: Task, schema: Schema | undefined, { number: letter, value }: DatedLetter): Promise<void> {
    const replay = this.#replay;
    const given = encodeValue(value, "message");
    try {
      const parsed = await parse(schema, value);
      // What is plain data need never be judged again.
      const fields = isData(parsed)
        ? { value: encodeValue(parsed, "message") }
        : { value: given, parsed: encodeParsed(compare(value, parsed)) };
      replay.endWait(task, { letter, ...fields });
    } catch (error) {
      const operation = task.operation as Operation;
      const refused = [...(operation.refused ?? []), { letter, problem: messageOf(error) }].slice(
        -MOST_REFUSED,
      );
      task.operation = { ...operation, refused };
      replay.note(task, { refused });
      replay.warn(`A message ${JSON.stringify(operation.name)} was refused: ${messageOf(error)}.`, letter);
    }
  }
}
