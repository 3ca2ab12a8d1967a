import { afterEach, expect, test, vi } from "vitest";
import { decodeValue, encodeValue } from "../../src/queue/values/codec.ts";
import { readBack } from "../../src/queue/values/read-back.ts";
import { Effects } from "../../src/worker/context/effects.ts";
import { Extras } from "../../src/worker/context/extras.ts";
import { Appender } from "../../src/worker/replay/appender.ts";
import { Closing } from "../../src/worker/replay/closing.ts";
import { Output } from "../../src/worker/replay/output.ts";
import { Replay } from "../../src/worker/replay/replay.ts";
import { Telling } from "../../src/worker/replay/telling.ts";
import { Waits } from "../../src/worker/replay/waits.ts";
import { sized } from "../support/length.ts";
import { seedOfCommit } from "../support/seed.ts";
import { search } from "./oracle.ts";
import { World } from "./world.ts";

const seed = Number(process.env.ORACLE_SEED ?? seedOfCommit());

afterEach(() => vi.restoreAllMocks());

test("a handler does the same wherever its run is dropped", { timeout: 900_000 }, async () => {
  const count = sized(60, 3000);
  const { runs, failure } = await search(seed, count);
  expect(failure && JSON.stringify(failure), `With ORACLE_SEED=${seed}`).toBeUndefined();
  expect(runs).toBeGreaterThan(count * 10);
});

test.each([1453, 68801])("so does that of the seed %i, which few others are like", async (seed) => {
  expect((await search(seed, 1)).failure).toBeUndefined();
});

/** Replaces a method. `instead` gets the real one first. */
function replace({ prototype }, name, instead) {
  const real = prototype[name];
  vi.spyOn(prototype, name).mockImplementation(function (...args) {
    return instead.call(this, real.bind(this), ...args);
  });
}

const forget = (matches) =>
  replace(Appender, "find", (find, key) => {
    const stored = find(key);
    return stored && matches(stored) ? undefined : stored;
  });

/** Faults that have been mended, each put back where it would now be. */
const FAULTS = {
  "a write within a step waits for the handler's success"() {
    replace(Extras, "useEffects", function () {
      const { run, services } = this.useReplay();
      this.effects ??= new Effects(run, services);
      return this.effects;
    });
  },
  "waits for a message are counted over the whole handler"() {
    replace(Replay, "begin", function (begin, kind, name, key) {
      return begin(kind, name, kind === "message" ? `${name} ${this.root.count(name)}` : key);
    });
  },
  "a failed step runs again at each wake": () => forget(({ thrown }) => thrown),
  "a submit is made again at each wake": () => forget(({ kind }) => kind === "submit"),
  "a value comes back with its keys sorted"() {
    const sort = (text) => (text?.includes("zoe") ? encodeValue(readBack(decodeValue(text)), "value") : text);
    replace(World, "load", (load) => {
      const history = load();
      for (const operation of history.operations.values()) operation.value = sort(operation.value);
      return history;
    });
  },
  "a default is drawn anew on each run": () => replace(Appender, "noteInput", () => {}),
  "results come back in the order of the calls"() {
    replace(Telling, "add", (add, ending) =>
      add(ending.isNew ? ending : { ...ending, number: ending.task.heading.position / 1000 }),
    );
  },
  "a message counts although it came after the timeout"() {
    replace(Waits, "add", (add, wait) => {
      const arrival = (mail) => wait.mail.arrival(mail) && [0, 0];
      add(wait.until && wait.mail ? { ...wait, mail: { ...wait.mail, arrival } } : wait);
    });
  },
  "a sleep throws"() {
    replace(Closing, "abandon", (abandon, root, error) => {
      for (const task of root.open) if (task.heading.kind === "sleep") task.refuse(error);
      abandon(root, error);
    });
  },
  "a log line is stored on each run": () => replace(Output, "placeLine", () => ({})),
};

test.each(Object.keys(FAULTS))("it notices if %s", async (fault) => {
  FAULTS[fault]();
  expect((await search(1, 300, { shrinks: false })).failure?.difference).toHaveProperty("part");
});

test("it makes a failure small", async () => {
  FAULTS["a submit is made again at each wake"]();
  const { program } = (await search(1, 300)).failure;
  expect(JSON.stringify(program).match(/"kind"/g).length).toBeLessThanOrEqual(2);
  expect(JSON.stringify(program)).toContain('"submit"');
});
