import { command } from "surreal-commands";

/** The app whose work the exports hold. `isFirstLife` is true while one is being made. */
export function defineShop(isFirstLife) {
  const app = "shop";
  // A real stack would name the files of whoever made the export.
  const fail = () =>
    Promise.reject(Object.assign(new Error("out of stock"), { stack: "Error: out of stock" }));
  const handlers = {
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
