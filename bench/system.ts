/** One job's arguments: its number, and for latency when it was submitted, in monotonic milliseconds. */
export interface Args {
  n: number;
  at?: number;
  /** Brings the arguments to the size of an ordinary job's. */
  text?: string;
}

export interface JobOptions {
  unique?: string;
  /** In milliseconds. */
  delay?: number;
}

/** Which queue to use, and how. */
export interface Setup {
  system: "ours" | "bullmq" | "graphile" | "pg-boss" | "dbos" | "python";
  port: number;
  folder: string;
  queue: string;
  concurrency?: number;
  /** The system's best documented settings, in place of its defaults. */
  tuned?: boolean;
  /** Which of the everyday workloads it is for. */
  workload?: string;
  /** Every job fails once, and is tried again after this many milliseconds. */
  backoff?: number;
  /** Ours only: it is a server at `port`, and no local store. */
  isServer?: boolean;
  /** Ours only: which of the benchmark's commands, and over how many tenants to spread them. */
  command?: string;
  tenants?: number;
}

/** A queue as the benchmark drives it, through its public API. */
export interface System {
  submit(args: Args, options?: JobOptions): Promise<unknown>;
  submitMany(all: Args[], options?: JobOptions): Promise<unknown>;
  submitFanIn?(branches: Args[], last: Args): Promise<unknown>;
  submitChain?(chain: Args[]): Promise<unknown>;
  /** What the handler returns is stored, where the system keeps results. */
  work(handler: (args: Args) => unknown): Promise<unknown>;
  /** Whether the outcomes of all `count` jobs that were handled are stored. */
  isDrained(count: number): Promise<boolean>;
  close(): Promise<unknown>;
}

/** Monotonic milliseconds, on a clock that all processes of this machine share. */
export function now(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}
