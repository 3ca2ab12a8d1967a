import { type Chunk, chunkId, streamOf } from "../../queue/run-data/chunks.ts";
import type { Entry } from "../../queue/run-data/entries.ts";
import type { History } from "../../queue/run-data/history.ts";
import { digestOf } from "../../queue/values/read-back.ts";
import { type Storable, toStorable } from "../../queue/values/storable.ts";
import { persist, type Services } from "../context/services.ts";
import type { LinePlace } from "../logging/run-log.ts";
import type { Run } from "../run/run.ts";
import { scopes } from "../run/scope.ts";
import type { Recorder } from "./recorder.ts";

type Counts = NonNullable<Entry["output"]>;

const PROGRESS_INTERVAL = 100;
const MAX_UNWRITTEN_CHUNKS = 500;

/**
 * A run's chunks, log lines and progress. Each entry of the history counts the chunks and lines before it, so a replay
 * knows how many of its own are repeats. Past the last entry only a crash can have left more, and those are compared.
 */
export class Output {
  /** True until the handler is told of something that no earlier run was. */
  isReplaying = true;
  /** Whether the history goes on past the code that is executing. */
  isInPast: (isInStep: boolean) => boolean = () => this.#hasHistory;
  readonly #run: Run;
  readonly #services: Services;
  readonly #recorder: Recorder;
  readonly #counts = { chunks: 0, lines: 0 };
  #earlier: Counts | undefined;
  #hasHistory: boolean;
  /** Stored chunks that are yet to be compared. Absent once there are no more. */
  #stored: Chunk[] | undefined;
  /** The last report that a replay has passed over. The row has that or a later one, unless a crash came between. */
  #passedOver: Storable | undefined;
  #progressTimer: NodeJS.Timeout | undefined;
  #ownPlace: string | undefined;
  #hasReported = false;
  #hasEnded = false;

  constructor(run: Run, services: Services, recorder: Recorder, history: History | undefined) {
    this.#run = run;
    this.#services = services;
    this.#recorder = recorder;
    this.#earlier = history?.output;
    this.#hasHistory = Boolean(history?.operations.size);
    this.#stored = run.row.stream_start ? [] : undefined;
  }

  /** What to store with an entry. */
  get counts(): Counts | undefined {
    const { chunks, lines } = this.#counts;
    const { chunks: earlierChunks = 0, lines: earlierLines = 0 } = this.#repeats ?? {};
    if (chunks + lines === 0 || (this.isReplaying && lines < earlierLines)) return undefined;
    return { stream: streamOf(this.#run.row), chunks: Math.max(chunks, earlierChunks), lines };
  }

  /** Where the line that is being logged belongs, or `false` if an earlier run has stored it. */
  placeLine(): LinePlace | false {
    const scope = scopes.getStore();
    this.#recorder.hasNewLines = true;
    const since = streamOf(this.#run.row);
    if (this.#ownPlace) return { place: this.#ownPlace, since };
    // What a middleware logs is about this run.
    if (scope?.run !== this.#run) return {};
    if (scope.step) return { place: `${scope.step.count("line")} ${scope.step.path.at(-1)}`, since };
    const number = this.#counts.lines++;
    if (this.isReplaying && number < (this.#repeats?.lines ?? 0)) return false;
    // A new attempt is a replay too, if there are steps to pass, but it may have something else to say on the way.
    return { place: String(number), since: this.#hasHistory ? 0 : since };
  }

  /** Logs a line of our own, which a replay does not store again. */
  logOnce(place: string, log: () => void): void {
    this.#ownPlace = place;
    log();
    this.#ownPlace = undefined;
  }

  progress(value: unknown): void {
    const [run, recorder] = [this.#run, this.#recorder];
    const progress = toStorable(value, "progress", this.#services.maxPayloadBytes);
    const step = scopes.getStore()?.step;
    for (let unit = step; unit; unit = unit.outer) unit.hasReported = true;
    const isPast = this.isReplaying && run.row.progress !== undefined && this.isInPast(step !== undefined);
    this.#passedOver = isPast ? progress : undefined;
    if (isPast) return;
    run.progress = progress.value;
    if (this.#hasEnded) return;
    recorder.progress = progress;
    this.#progressTimer ??= setTimeout(
      () => {
        this.#progressTimer = undefined;
        recorder.flush();
      },
      this.#hasReported ? PROGRESS_INTERVAL : 0,
    );
    this.#hasReported = true;
  }

  /** A replay has passed a step whose work reported progress, which the row got with that step. */
  notePassedReport(): void {
    this.#passedOver = undefined;
  }

  /** Queues a chunk. Waits only to compare it, or when the handler is far ahead of the database. */
  async chunk(given: unknown): Promise<void> {
    if (this.#hasEnded) return;
    const { value, bytes } = toStorable(given, "A chunk", this.#services.maxPayloadBytes);
    // A deploy may have taken away a chunk of the past. What follows news is new all the same.
    if (!this.isReplaying) this.#counts.chunks = Math.max(this.#counts.chunks, this.#repeats?.chunks ?? 0);
    const position = this.#counts.chunks;
    const isCounted = position < (this.#repeats?.chunks ?? 0);
    const stored = isCounted || !this.#stored ? undefined : await this.#storedAt(position);
    const isRepeat = isCounted || (stored && digestOf(stored.value) === digestOf(value));
    if (stored && !isRepeat) await this.#startOver(position);
    this.#counts.chunks++;
    if (isRepeat) return;
    this.#recorder.add({ chunks: [{ id: chunkId(this.#run.row, position), value }], bytes });
    this.#recorder.flush();
    if (this.#recorder.size >= MAX_UNWRITTEN_CHUNKS) await this.#recorder.flushed();
  }

  /** The handler has succeeded. If it has yielded less than a run before it, the rest must not stand. */
  async complete(): Promise<void> {
    if (this.#passedOver) this.#run.progress = this.#passedOver.value;
    const { chunks } = this.#counts;
    const mayHaveMore = this.#stored && chunks > 0 && chunks >= (this.#repeats?.chunks ?? 0);
    if (mayHaveMore && (await this.#storedAt(chunks))) await this.#startOver(chunks);
  }

  /** For a middleware that calls the handler again, which is like a new attempt. */
  async again(history: History | undefined): Promise<void> {
    if (this.#counts.chunks > 0) await this.#startOver(0);
    Object.assign(this.#counts, { chunks: 0, lines: 0 });
    this.#earlier = history?.output && { ...history.output, stream: 0 };
    [this.#hasHistory, this.isReplaying] = [Boolean(history?.operations.size), true];
  }

  /** From here on, progress goes with the outcome. */
  end(): void {
    this.#hasEnded = true;
    this.#recorder.progress = undefined;
    clearTimeout(this.#progressTimer);
  }

  /** What earlier runs of this attempt have stored for certain. */
  get #repeats(): Counts | undefined {
    return this.#earlier?.stream === streamOf(this.#run.row) ? this.#earlier : undefined;
  }

  #read(stream: number, from: number): Promise<Chunk[]> {
    return persist(this.#run, () => this.#services.store.readChunks(this.#run.row.id, stream, from));
  }

  async #storedAt(position: number): Promise<Chunk | undefined> {
    if (this.#stored?.length === 0) this.#stored = await this.#read(streamOf(this.#run.row), position);
    const chunk = this.#stored?.shift();
    if (!chunk) this.#stored = undefined;
    return chunk;
  }

  /** Begins a new stream with the first chunks of the old one, so that no reader gets one run's spliced to another's. */
  async #startOver(count: number): Promise<void> {
    const { row } = this.#run;
    const old = streamOf(row);
    const kept: Chunk[] = [];
    for (let page: Chunk[] | undefined; kept.length < count && page?.length !== 0; kept.push(...page))
      page = await this.#read(old, kept.length);
    row.stream_start = new Date(Math.max(row.started.getTime(), old + 1));
    this.#stored = undefined;
    this.#recorder.add({ fields: { stream_start: row.stream_start }, bytes: 0 });
    for (const [position, { value }] of kept.slice(0, count).entries()) {
      const { bytes } = toStorable(value, "A chunk", Number.POSITIVE_INFINITY);
      this.#recorder.add({ chunks: [{ id: chunkId(row, position), value }], bytes });
    }
  }
}
