/** One job's arguments: its number, and for latency when it was submitted, in monotonic milliseconds. */
export interface Args {
  n: number;
  at?: number;
}

/** Which queue to use, and how. */
export interface Setup {
  system: "ours" | "bullmq" | "graphile" | "pg-boss" | "python";
  port: number;
  folder: string;
  queue: string;
  concurrency?: number;
  /** The system's best documented settings, in place of its defaults. */
  tuned?: boolean;
  /** Ours only: which of the benchmark's commands, and over how many tenants to spread them. */
  command?: string;
  tenants?: number;
}

/** A queue as the benchmark drives it, through its public API. */
export interface System {
  submit(args: Args): Promise<unknown>;
  submitMany(all: Args[]): Promise<unknown>;
  work(handler: (args: Args) => unknown): Promise<unknown>;
  /** Whether the outcomes of all `count` jobs that were handled are stored. */
  isDrained(count: number): Promise<boolean>;
  close(): Promise<unknown>;
}

/** Monotonic milliseconds, on a clock that all processes of this machine share. */
export function now(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}
