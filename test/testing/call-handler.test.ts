import { inspect } from "node:util";
import { command } from "surreal-commands";
import { Decimal, RecordId } from "surreal-commands/db";
import { callHandler } from "surreal-commands/testing";
import { expect, test } from "vitest";
import { describe } from "../oracle/program.mjs";
import { setUpQueue } from "../support/queue.ts";

class Money {
  #cents = 250;
  currency = "EUR";
  toJSON() {
    return { cents: this.#cents };
  }
}

class Reply {
  parts = ["Hi"];
  get text() {
    return this.parts[0];
  }
}

const httpError = () =>
  Object.assign(new TypeError("Unauthorized"), {
    status: 401,
    config: { url: "https://example.com?key=hush" },
    response: new Response("", { status: 401, headers: { "set-cookie": "hush", "x-request-id": "r1" } }),
    details: { apiKey: "hush", remaining_tokens: 3 },
    toJSON: () => "hush",
  });

const inStep = (make) => async (_, ctx) => describe(await ctx.step("value", make));

const HANDLERS = {
  "two steps of one name": [
    async (_, { step }) => [await step("a", () => 1), await step("a", () => 2)],
    /"a" is used twice/,
  ],
  "a Map": [
    inStep(
      () =>
        new Map([
          [2, "b"],
          [1, "a"],
        ]),
    ),
    /^Map\(Array\(number "2"/,
  ],
  "the database's own values": [
    async (_, { step }) => String(await step("a", () => [new Decimal("1.1"), new RecordId("a", [1])])),
    /^1.1,a:/,
  ],
  "part of a pooled buffer": [inStep(() => Buffer.from("abc").subarray(1, 2)), /^Uint8Array\(number "98"\)$/],
  "a thenable": [inStep(() => ({ [`${"then"}`]: (resolve) => resolve(1) })), /^number "1"$/],
  "toJSON in a step": [inStep(() => new Money()), /cents.*250/],
  "toJSON in a result": [
    () => ({ output: JSON.stringify(new Money()), price: new Money(), at: new URL("https://a.b/") }),
    /250/,
  ],
  "getters in a step": [inStep(() => ({ reply: new Reply() })), /value\.reply is a Reply.*getters \(text\)/],
  "getters in a result": [() => new Reply(), /result is a Reply.*such as \{ text \}/],
  "an error in a result": [
    () => Promise.allSettled([Promise.reject(httpError())]),
    /^(?!.*hush).*"message":"Unauthorized"/,
  ],
  "an HTTP client's error, caught": [
    (_, { step }) =>
      step("get", () => Promise.reject(httpError())).catch((error) =>
        JSON.stringify([error instanceof TypeError, error.response.headers.get("x-request-id"), error]),
      ),
    /^(?!.*hush)\[true,"r1",.*"status":401.*remaining_tokens/,
  ],
  "a timeout of fetch, caught": [
    (_, { step }) =>
      step("get", () => Promise.reject(new DOMException("Too slow", "TimeoutError"))).catch(
        (error) =>
          `${error instanceof DOMException} ${error.code} ${error} ${inspect(error).includes("Too slow")}`,
      ),
    /^true 23 TimeoutError: Too slow true$/,
  ],
  "a name used twice, caught": [
    async (_, { step }) => {
      for (const _ of [1, 2]) await step("a", () => Promise.reject(new Error("No."))).catch(() => {});
    },
    /"a" is used twice/,
  ],
  "a race that was won before it began": [
    (_, { sleep }) => Promise.race([Promise.all([]), sleep("limit", "1h").then(() => "late")]).then(describe),
    /^Array\(\)$/,
  ],
  "a Promise.all that is not awaited": [
    (_, { sleep }) => void Promise.all([sleep("limit", "1h")]),
    /without waiting for the sleep "limit"/,
  ],
  "something thrown that is no error": [
    (_, { step }) => step("a", () => Promise.reject({ code: 7 })).catch(describe),
    /code.*7/,
  ],
  "a race of a slow step and a long sleep": [
    (_, { step, sleep }) =>
      Promise.race([
        sleep("limit", "1h"),
        step("slow", () => new Promise((resolve) => setTimeout(resolve, 30, "step"))),
      ]),
    /^step$/,
  ],
  "arguments in the database's order": [(args) => Object.keys(args).join(), /^adam,zoe$/],
};

test("callHandler gives what a worker gives", async () => {
  const { queue, define, work } = setUpQueue();
  const cases = Object.entries(HANDLERS).map(([name, [handler, pattern]], n) => [
    name,
    define(`case_${n}`, handler),
    pattern,
  ]);
  await work();
  for (const [name, definition, pattern] of cases) {
    const args = { zoe: 1, adam: 2, none: undefined };
    const { result, errorMessage } = await queue.executeCommand(definition, args);
    const alone = await callHandler(definition, args).catch(({ message }) => message);
    expect(alone, name).toEqual(result ?? errorMessage);
    expect(errorMessage || (result.output ?? JSON.stringify(result)), name).toMatch(pattern);
  }
});

test("callHandler ends sleeps in the order of their times, and calls the handler once", async () => {
  let calls = 0;
  const naps = command("call_handler_naps", {
    async handler(_, { sleep }) {
      const order = [++calls];
      await Promise.all(["3d", "1h", "2d"].map((time) => sleep(time, time).then(() => order.push(time))));
      return order;
    },
  });
  expect(await callHandler(naps, {})).toEqual([1, "1h", "2d", "3d"]);
});
