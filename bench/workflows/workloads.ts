/** What a durable handler can do, in either system. */
export interface Durable {
  step<T>(name: string, work: () => T): Promise<unknown>;
  sleep(name: string, ms: number): Promise<void>;
  /** Runs a child that returns its argument, and waits for it. */
  call(name: string, n: number): Promise<unknown>;
}

export interface DurableWorkload {
  title: string;
  count: number;
  run(durable: Durable, n: number): Promise<void>;
}

const TURN = "x".repeat(4000);

export const DURABLE_WORKLOADS = {
  steps: {
    title: "1,000 commands of three steps",
    count: 1000,
    async run({ step }, n) {
      for (const name of ["a", "b", "c"]) await step(name, () => n);
    },
  },
  calls: {
    title: "500 commands that each call two children in turn",
    count: 500,
    async run({ call }, n) {
      for (const name of ["a", "b"])
        if ((await call(name, n)) !== n) throw new Error("A call gave a wrong result.");
    },
  },
  long: {
    title: "one command of 1,000 steps",
    count: 1,
    async run({ step }) {
      for (let n = 0; n < 1000; n++) await step(`step ${n}`, () => n);
    },
  },
  turns: {
    title: "20 commands of 100 turns, each a step of 4 kB and a sleep of 5 ms",
    count: 20,
    async run({ step, sleep }) {
      for (let n = 0; n < 100; n++) {
        await step(`turn ${n}`, () => `${n} ${TURN}`);
        await sleep(`pause ${n}`, 5);
      }
    },
  },
} satisfies Record<string, DurableWorkload>;

export type DurableName = keyof typeof DURABLE_WORKLOADS;

/** A durable engine as the benchmark drives it, through its public API. */
export interface Engine {
  work(slots: number, handler: (durable: Durable, n: number) => Promise<void>): Promise<void>;
  /** Connects, and returns what submits one command. */
  producer(): Promise<(n: number) => Promise<unknown>>;
}
