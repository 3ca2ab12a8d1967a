import { command } from "surreal-commands";

/** The app whose work the exports hold. `isFirstLife` is true while one is being made. */
export function defineShop(isFirstLife) {
  const app = "shop";
  // A real stack would name the files of whoever made the export.
  const fail = () =>
    Promise.reject(Object.assign(new Error("out of stock"), { stack: "Error: out of stock" }));
  /** Stores a step, a step with a child and a chunk, and then waits. */
  const waiting = (wait) => ({
    async *handler(_, ctx) {
      const first = await ctx.step("first", () => ({ isFirstLife, at: new Date(0) }));
      const child = await ctx.step("mail", () => ctx.submit(app, "echo", { isFirstLife }));
      yield "before";
      const answer = await wait(ctx);
      yield "after";
      return { first, child, answer, last: await ctx.step("last", () => isFirstLife) };
    },
  });
  const handlers = {
    napping: waiting(({ sleep }) => sleep("nap", "1d")),
    calling: waiting(async ({ call, callAll }) => [
      await call("one", app, "echo", { isFirstLife }),
      ...(await callAll("two", [
        { app, name: "echo", args: { isFirstLife } },
        { app, name: "paused", args: { isFirstLife } },
      ])),
    ]),
    asking: waiting(async ({ receive }) => [
      await receive("approval"),
      await receive("approval", { timeout: "36500d" }),
      await receive("note"),
    ]),
    echo: { handler: (args) => args },
    paused: { handler: (args) => args },
    failing: { handler: (args) => (isFirstLife ? fail() : args) },
    flaky: { retry: { waitMin: "3s" }, handler: (_, { attempt }) => (attempt === 1 ? fail() : { attempt }) },
    held: { concurrency: 1, handler: (args) => (isFirstLife ? new Promise(() => {}) : args) },
    sleeping: {
      async handler(_, { step, sleep }) {
        const stepped = await step("first", () => ({ isFirstLife }));
        await sleep("nap", "3s");
        return stepped;
      },
    },
    talking: {
      async *handler(_, { log, submit }) {
        log.info("hello");
        yield* ["a", "b"];
        return { child: await submit(app, "echo", { child: true }) };
      },
    },
  };
  return Object.entries(handlers).map(([name, options]) => command(name, { app, ...options }));
}
