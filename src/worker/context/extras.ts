import { idText } from "../../queue/ids.ts";
import { History } from "../../queue/run-data/history.ts";
import { RunLog } from "../logging/run-log.ts";
import { Appender } from "../replay/appender.ts";
import { Output } from "../replay/output.ts";
import { encodeParsed, type Parsed } from "../replay/parsed.ts";
import { Receiver } from "../replay/receive.ts";
import { Recorder } from "../replay/recorder.ts";
import { Replay } from "../replay/replay.ts";
import { storeDeferred } from "../replay/submit.ts";
import { currentTurn } from "../replay/turns.ts";
import type { Run } from "../run/run.ts";
import { outsideScope } from "../run/scope.ts";
import { Effects } from "./effects.ts";
import type { Services } from "./services.ts";

/** The costly pieces of a context, made only for handlers that use them. */
export class Extras {
  /** What earlier runs have stored. It is read before the handler is called. */
  history: History | undefined;
  effects: Effects | undefined;
  log: RunLog | undefined;
  output: Output | undefined;
  recorder: Recorder | undefined;
  replay: Replay | undefined;
  /** Ends the attempt while its handler is still waiting. Set when the handler is called. */
  leave: (error: unknown) => void = () => {};
  readonly #run: Run;
  readonly #services: Services;
  #receiver: Receiver | undefined;
  #input: Parsed | undefined;
  #calls = 0;
  #firstTurn = 0;
  #hasEnded = false;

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
    await this.recorder?.flushed();
    await this.output?.again(this.history);
    [this.replay, this.#receiver] = [undefined, undefined];
  }

  /** The handler is being called, with arguments of which its schema made this. */
  noteCall(input: Parsed | undefined): void {
    this.#calls++;
    [this.#input, this.#firstTurn, this.#hasEnded] = [input, currentTurn(), false];
  }

  /** The handler has ended, and has begun nothing that needs a replay. */
  noteEnd(): void {
    this.#hasEnded = true;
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
    if (this.replay) return this.replay;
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
      warn: (text) => outsideScope(() => this.useLog().logger.warn(text)),
    });
    if (this.#hasEnded) replay.root.state = "closed";
    run.storeSubmits = (ids) => {
      const { unit } = replay;
      if (unit.deferred.some(({ id }) => ids.includes(idText(id)))) storeDeferred(replay);
      return unit.outer && recorder.size > 0 ? recorder.flushed() : undefined;
    };
    this.replay = replay;
    return replay;
  }

  useReceiver(): Receiver {
    this.#receiver ??= new Receiver(this.useReplay());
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
    owner.effects ??= new Effects(this.#run, this.#services, step);
    return owner.effects;
  }
}
