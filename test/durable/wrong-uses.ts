// Compiled by test/orm/types.test.ts, and never run.
import { batchCommand, type ChildOutcome, command, sharedLimit } from "surreal-commands";
import { expectTypeOf } from "vitest";
import { z } from "zod";

const api = sharedLimit("api", { concurrency: 1 });
const input = z.object({ text: z.string() });
const count = command("count", { input, handler: ({ text }) => text.length });
const embed = batchCommand("embed", {
  input,
  size: 2,
  limits: [api, { limit: api, cost: ({ text }) => text.length }],
  handler: async (items) => items.map(({ args }) => (args.text ? { vector: [1] } : new Error("empty"))),
});
batchCommand("silent", { size: 2, handler() {} });
// @ts-expect-error: the arguments have no such field
command("costly", { input, limits: [{ limit: api, cost: ({ size }) => size }], handler() {} });

class Account {
  id = "a";
  balance = { toJSON: () => 1 };
  close() {}
}

command("parent", {
  async handler(_, ctx) {
    expectTypeOf(await ctx.step("plain", async () => ({ at: new Date(), all: [1] }))).toEqualTypeOf<{
      at: Date;
      all: number[];
    }>();
    expectTypeOf(await ctx.step("class", () => new Account())).toEqualTypeOf<{
      id: string;
      balance: number;
    }>();
    expectTypeOf(await ctx.step("map", () => new Map([[1n, new URL("a:b")]]))).toEqualTypeOf<
      Map<bigint, string>
    >();
    expectTypeOf(await ctx.call("a", embed, { text: "" })).toEqualTypeOf<{ vector: number[] }>();
    // @ts-expect-error: wrong arguments
    await ctx.call("b", count, { text: 1 });

    const items = ["a"].map((text) => ({ command: count, args: { text } }));
    expectTypeOf(await ctx.callAll("c", items)).toEqualTypeOf<{ output: number }[]>();
    expectTypeOf(await ctx.callAll("d", items, { settled: true })).toEqualTypeOf<
      ChildOutcome<{ output: number }>[]
    >();
    const mixed = await ctx.callAll("e", [
      { command: count, args: { text: "" }, priority: 1 },
      { command: embed, args: { text: "" } },
      { app: "other", name: "thing" },
    ]);
    expectTypeOf(mixed).toEqualTypeOf<[{ output: number }, { vector: number[] }, unknown]>();
    // @ts-expect-error: wrong arguments
    await ctx.callAll("f", [{ command: count, args: { text: 1 } }]);
    const wrong = [1].map((text) => ({ command: count, args: { text } }));
    // @ts-expect-error: wrong arguments
    await ctx.callAll("g", wrong);

    expectTypeOf(await ctx.receive("h", { schema: input })).toEqualTypeOf<{ text: string }>();
    expectTypeOf(await ctx.receive("i")).toBeUnknown();
  },
});
