import { runningHandler } from "../../handler-scope.ts";
import { idText } from "../../queue/ids.ts";
import { History } from "../../queue/run-data/history.ts";
import { PermanentError } from "../../registry/errors/permanent-error.ts";
import { RunLog } from "../logging/run-log.ts";
import { Appender } from "../replay/appender.ts";
import { Output } from "../replay/output.ts";
import { encodeParsed, type Parsed } from "../replay/parsed.ts";
import { Receiver } from "../replay/receive.ts";
import { Recorder } from "../replay/recorder.ts";
import { Replay } from "../replay/replay.ts";
import { storeDeferred } from "../replay/submit.ts";
import { currentTurn } from "../replay/turns.ts";
import type { Unit } from "../replay/unit.ts";
import type { Run } from "../run/run.ts";
import { scopes } from "../run/scope.ts";
import { Effects } from "./effects.ts";
import type { Services } from "./services.ts";

/** A step that wrote in another's transaction would be stored before its write was, and no replay would make that again. */
function refuseOtherSteps(run: Run, owner: Unit | undefined): void {
  const scope = scopes.getStore();
  const step = scope?.run === run ? scope.step : undefined;
  if (!step || step === owner || step.state === "closed") return;
  throw new PermanentError(
    `The step ${JSON.stringify(step.path.at(-1))} uses a transaction that was opened outside it. Call ctx.transaction() within the step, so that both commit together.`,
  );
}

/** The costly pieces of a context, made only for handlers that use them. */
export class Extras {
  /** What earlier runs have stored. It is read before the handler is called. */
  history: History | undefined;
  effects: Effects | undefined;
  log: RunLog | undefined;
  output: Output | undefined;
  recorder: Recorder | undefined;
  replay: Replay | undefined;
  /** Ends the call of the handler while that is still waiting, or between such calls the middleware's. */
  leave: (error: unknown) => void = () => {};
  readonly #run: Run;
  readonly #services: Services;
  #receiver: Receiver | undefined;
  #input: Parsed | undefined;
  #calls = 0;
  #firstTurn = 0;
  /** How the handler has ended, until a middleware goes on from there. */
  #end: { failure: { error: unknown } | undefined } | undefined;
  #isFinal = false;

  constructor(run: Run, services: Services) {
    this.#run = run;
    this.#services = services;
  }

  /** Whether the handler has been called before, as by a middleware that retries. */
  get hasBeenCalled(): boolean {
    return this.#calls > 0;
  }

  /** Has the next call of the handler find the steps that the last has stored. */
  async startOver(): Promise<void> {
    this.replay?.stop();
    await this.recorder?.flushed();
    await this.output?.again(this.history);
    [this.replay, this.#receiver] = [undefined, undefined];
  }

  /** The handler is being called, with arguments of which its schema made this. */
  noteCall(input: Parsed | undefined): void {
    this.#calls++;
    [this.#input, this.#firstTurn, this.#end] = [input, currentTurn(), undefined];
    if (input) this.replay?.appender.noteInput(encodeParsed(input));
  }

  /** The handler has ended, and so has all that it began. */
  noteEnd(failure: { error: unknown } | undefined): void {
    this.#end = { failure };
    this.replay?.stop();
  }

  /** The middleware has ended too. */
  stop(): void {
    [this.#end, this.#isFinal] = [this.#end ?? { failure: undefined }, true];
    this.replay?.stop();
    this.output?.end();
  }

  /** Records the arguments, for a handler that will run again. */
  keepInput(): void {
    if (this.#input) this.useReplay().appender.amend();
  }

  useRecorder(): Recorder {
    this.recorder ??= new Recorder(this.#run, this.#services);
    return this.recorder;
  }

  useOutput(): Output {
    this.output ??= new Output(this.#run, this.#services, this.useRecorder(), this.history);
    return this.output;
  }

  useReplay(): Replay {
    this.replay ??= this.#makeReplay();
    if (this.#end && !this.#isFinal && runningHandler() !== this.#run) {
      this.replay.resume();
      this.#end = undefined;
    }
    return this.replay;
  }

  #makeReplay(): Replay {
    const [run, recorder, output] = [this.#run, this.useRecorder(), this.useOutput()];
    this.history ??= new History();
    const appender = new Appender(run, this.history, recorder, output, this.#calls > 1);
    if (this.#input) appender.noteInput(encodeParsed(this.#input));
    const replay = new Replay(run, this.#services, {
      appender,
      recorder,
      output,
      firstTurn: this.#firstTurn,
      leave: (error) => this.leave(error),
      warn: (text, place = 0) => output.logOnce(`warning ${place}`, () => this.useLog().logger.warn(text)),
    });
    if (this.#end) Object.assign(replay.root, { state: "closed", failure: this.#end.failure });
    run.storeSubmits = (ids) => {
      const { unit } = replay;
      if (unit.deferred.some(({ id }) => ids.includes(idText(id)))) storeDeferred(replay);
      return unit.outer && recorder.size > 0 ? recorder.flushed() : undefined;
    };
    return replay;
  }

  useReceiver(): Receiver {
    const replay = this.useReplay();
    this.#receiver ??= new Receiver(replay);
    return this.#receiver;
  }

  useLog(): RunLog {
    const { log, logWriter } = this.#services;
    this.log ??= new RunLog(this.#run.row, log, logWriter, () => this.useOutput().placeLine());
    return this.log;
  }

  /** Those of the step whose work is executing, or else the handler's. */
  useEffects(): Effects {
    const unit = this.replay?.unit;
    const step = unit?.outer && unit;
    const owner: { effects: Effects | undefined } = step ?? this;
    owner.effects ??= new Effects(this.#run, this.#services, () => refuseOtherSteps(this.#run, step));
    return owner.effects;
  }
}
