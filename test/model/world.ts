import { isDeepStrictEqual } from "node:util";
import { PermanentError, workflow } from "surreal-commands";
import { check, Disagreement, Reference } from "./reference.ts";

export const HOUR = 36e5;
export const SHARED_TENANT = "acme";

/** Hours as milliseconds, in those of these fields that have a number. */
export function inMilliseconds(fields = {}) {
  return Object.fromEntries(
    Object.entries(fields).flatMap(([name, hours]) =>
      typeof hours === "number" ? [[name, hours * HOUR]] : [],
    ),
  );
}

export function agree(what, real, expected) {
  if (!isDeepStrictEqual(real, expected))
    throw new Disagreement(
      `${what}: the queue has ${JSON.stringify(real)}, and the model ${JSON.stringify(expected)}`,
    );
}

function causeOf({ status, errorMessage }) {
  if (status !== "canceled") return undefined;
  return /^Its parent/.test(errorMessage) ? "parent" : /expired/.test(errorMessage) ? "expired" : "operator";
}

function stateOf({ status, cause, failures, errors, priority, args }) {
  const attempts = failures + Number(status === "running" || status === "completed");
  return [
    status,
    cause,
    attempts,
    errors,
    priority,
    args.label,
    status === "completed" ? args.label : undefined,
  ];
}

/** Does each operation on the real queue and on the model, and compares them. */
export class World {
  /** The first disagreement. After it the world does nothing more. */
  problem;
  #stage;
  #byLabel = new Map();
  #byId = new Map();
  /** What the model said of each command when it was last compared. */
  #compared = new Map();

  constructor(stage, number, isOrdered) {
    this.number = number;
    this.#stage = stage;
    this.isOrdered = isOrdered;
    this.tenant = isOrdered ? `t${number}` : [undefined, SHARED_TENANT][number % 2];
    this.model = new Reference(stage.shared);
  }

  /** Does `work` unless the world has a problem, and keeps a disagreement as that. */
  async guard(work) {
    try {
      if (!this.problem) await work();
    } catch (error) {
      if (!(error instanceof Disagreement)) throw error;
      this.problem ??= error.message;
    }
  }

  async perform(operation) {
    if (operation.do === "submit") return this.#submit(operation);
    if (operation.do === "workflow") return this.#submitWorkflow(operation.nodes);
    const targets = operation.targets.flatMap((label) => this.#byLabel.get(label) ?? []);
    if (targets.length === 0) return undefined;
    return operation.do === "cancel" ? this.cancel(targets[0]) : this.#retry(targets, operation.edit);
  }

  async cancel(command) {
    const real = (await this.#stage.cancels.add(command.id)).includes(command.id);
    agree(`cancel ${command.label}`, real, this.model.cancel(command));
  }

  /** The handler of every command. `hold` is a promise to wait for before it acts, if the run is part of a hold. */
  async handle({ world, ...args }, ctx, hold) {
    let command, run;
    await this.guard(() => {
      command = this.#byId.get(ctx.commandId) ?? this.#bindFollowUp(ctx.commandId, args.label);
      const ahead = hold && this.model.aheadOf(command, this.isOrdered);
      run = this.model.start(command);
      check(!ahead, `${command.label} started before ${ahead?.label}`);
      agree(`${command.label} runs with`, [args, ctx.attempt], [command.args, command.failures + 1]);
      const parents = ctx.parents.map(({ result }) => result?.by);
      if (!command.isTolerant)
        agree(
          `${command.label} finds results of`,
          parents,
          command.parents.map(({ args }) => args.label),
        );
    });
    this.#stage.onStart(this);
    // Without a hold it still waits a moment, so that a limit that is passed shows.
    await (hold ?? new Promise(setImmediate));
    // It was canceled or handed back, so this result must not be stored.
    if (this.problem || command.run !== run) return { by: "a stale run" };

    const { ran, endsAt } = this.model.play(command);
    const real = { ran: [], endsAt: 0 };
    const finish = async () => {
      await this.guard(() => agree(`the run of ${command.label}`, real, { ran, endsAt }));
      this.model.finish(command, endsAt);
    };
    try {
      for (const [index, act] of args.acts.entries()) {
        if (act === "step") await ctx.step(`${index}`, () => real.ran.push(index));
        else if (act === "sleep" && index === endsAt) {
          // A handler that goes to sleep is left where it is, and reaches no `finally`.
          await finish();
          await ctx.sleep(`${index}`, HOUR);
          await this.guard(() => check(false, `${command.label} woke early`));
        } else if (act === "sleep") await ctx.sleep(`${index}`, HOUR);
        else if (index === endsAt && act === "snooze") ctx.snooze(HOUR);
        else if (index === endsAt) throw act === "fatal" ? new PermanentError("fatal") : new Error("fail");
        real.endsAt++;
      }
      return { by: args.label };
    } finally {
      await finish();
    }
  }

  /**
   * The commands to read for {@link compare}: those that have changed in the model, or are past their keep. If another has changed
   * in the queue the counts show it, and at the end all are read.
   */
  get watched() {
    return this.model.commands.filter(
      (command) =>
        command.id &&
        !command.isSeenGone &&
        (command.isRemoved ||
          this.model.isPastKeep(command) ||
          this.#compared.get(command) !== stateOf(command).join() ||
          command.dependants.some(({ id }) => !id)),
    );
  }

  forgetComparisons() {
    this.#compared.clear();
  }

  /** Learns the ids of follow-ups that have not run, from their parents. */
  learnFollowUps(rows) {
    for (const command of this.watched)
      for (const id of rows.get(command.id)?.dependants ?? []) {
        const unknown = command.dependants.find((dependant) => !dependant.id);
        if (unknown && !this.#byId.has(id)) this.#bind(unknown, id);
      }
  }

  /** Compares each command with its row. With `isTidy`, a worker has just done all the upkeep that was due. */
  compare(rows, isTidy) {
    const { model } = this;
    const { hour } = this.#stage.shared;
    // Dependants first, since their going may free their parents.
    for (const command of model.commands.toReversed()) {
      check(command.id, `the follow-up ${command.label} was not submitted`);
      if (!rows.has(command.id)) continue;
      const row = rows.get(command.id);
      if (!row) {
        check(
          command.isRemoved || model.mayGo(command),
          `${command.label} is gone, and should be ${command.status}`,
        );
        command.isRemoved = command.isSeenGone = true;
        continue;
      }
      // Retention may take an hour to notice that a row is no longer needed.
      if (model.mayGo(command)) command.freeSince ??= hour;
      check(!command.isRemoved && !(isTidy && command.freeSince < hour), `${command.label} should be gone`);
      if (command.cause === "either") command.cause = causeOf(row) === "parent" ? "parent" : "expired";
      this.#compared.set(command, stateOf(command).join());
      agree(
        `${command.label}'s status, cause, attempts, errors, priority, arguments and result`,
        [
          row.status,
          causeOf(row),
          row.attempts,
          row.errors.length,
          row.priority,
          row.args.label,
          row.result?.by,
        ],
        stateOf(command),
      );
    }
  }

  compareList(status, ids) {
    const labels = (commands) => commands.map((command) => command?.label).sort();
    const expected = this.model.stored.filter((command) => command.status === status);
    agree(`the list of ${status} commands`, labels(ids.map((id) => this.#byId.get(id))), labels(expected));
  }

  #bind(command, id) {
    this.#byId.set(id, Object.assign(command, { id }));
    return command;
  }

  #bindFollowUp(id, label) {
    const command = this.model.commands.find((known) => !known.id && known.label === label);
    check(command, `${label} started, and the model has no such command`);
    return this.#bind(command, id);
  }

  /** The arguments of `submitCommand` or `workflow.add`. By name, the submitter does not have the definition. */
  #callOf({
    label,
    name,
    key,
    acts,
    byName,
    priority,
    delay,
    expiresIn,
    unique,
    tolerant,
    onSuccess,
    onFailure,
  }) {
    const { app, commands } = this.#stage;
    const world = this.number;
    const followUp = (next) =>
      next && { app, name: next, args: { world, label: `${label}+`, key: "a", acts: [] } };
    return [
      ...(byName ? [app, name] : [commands[name]]),
      { world, label, key, acts },
      {
        tenant: this.tenant,
        priority,
        ...inMilliseconds({ delay, expiresIn }),
        unique: unique && { key: `${world} ${key}`, ...inMilliseconds(unique) },
        onSuccess: followUp(onSuccess),
        onFailure: followUp(onFailure),
        ...(tolerant && { runOnParentFailure: true }),
      },
    ];
  }

  async #submit(spec) {
    const id = await this.#stage.queue.submitCommand(...this.#callOf(spec));
    const command = this.model.submit(spec);
    agree(`submit ${spec.label} returns`, this.#byId.get(id)?.label ?? spec.label, command.label);
    this.#byLabel.set(spec.label, this.#bind(command, id));
  }

  async #submitWorkflow(nodes) {
    const [flow, added] = [workflow(), new Map()];
    for (const node of nodes)
      added.set(
        node.label,
        flow.add(...this.#callOf(node)).after(node.after.flatMap((label) => added.get(label) ?? [])),
      );
    const ids = await this.#stage.queue.submitWorkflow(flow);
    for (const [index, command] of this.model.submitWorkflow(nodes).entries())
      this.#byLabel.set(command.label, this.#bind(command, ids[index]));
  }

  async #retry(targets, edit) {
    const args = edit && { label: `${targets[0].label}'`, ...edit };
    const ids = targets.map(({ id }) => id);
    const real = edit
      ? await this.#stage.queue.retryCommand(ids, { args: { world: this.number, ...args } })
      : (await this.#stage.retries.add(ids)).filter((id) => this.#byId.has(id));
    agree(
      `retry ${targets.map(({ label }) => label)} brings back`,
      real.map((id) => this.#byId.get(id)?.label).sort(),
      this.model
        .retry(targets, args)
        .map(({ label }) => label)
        .sort(),
    );
  }
}
