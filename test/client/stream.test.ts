import { JsonOutputParser, StringOutputParser } from "@langchain/core/output_parsers";
import { RunnableLambda, RunnableMap } from "@langchain/core/runnables";
import { FakeListChatModel } from "@langchain/core/utils/testing";
import { expect, test } from "vitest";
import { createGate, setUpQueue } from "../support/queue.ts";

async function collect(stream, into = []) {
  for await (const chunk of stream) into.push(chunk);
  return into;
}

test("chunks arrive while the command runs, in order, and again for a late reader", async () => {
  const { queue, define, work } = setUpQueue();
  const gate = createGate();
  const all = Array.from({ length: 1200 }, (_, n) => ({ n }));
  const count = define("count", async function* () {
    yield all[0];
    await gate.opened;
    yield* all.slice(1);
    return "done";
  });
  const id = await queue.submitCommand(count, {});
  const seen = [];
  const reading = collect(queue.streamCommand(id), seen);
  await work();
  await expect.poll(() => seen).toEqual([all[0]]);
  gate.open();
  expect(await reading).toEqual(all);
  expect(await collect(queue.streamCommand(id))).toEqual(all);
  expect((await queue.getCommandStatus(id)).result).toEqual({ output: "done" });
});

test("a late reader gets the last attempt's chunks, then the failure", async () => {
  const { queue, define, work } = setUpQueue();
  const broken = define("broken", {
    retry: { maxAttempts: 2, waitMin: "5ms" },
    async *handler(_, { attempt }) {
      yield `attempt ${attempt}`;
      throw new Error("broke");
    },
  });
  await work();
  const { commandId } = await queue.executeCommand(broken, {});
  const seen = [];
  await expect(collect(queue.streamCommand(commandId), seen)).rejects.toMatchObject({
    code: "COMMAND_FAILED",
    message: `${commandId} failed: broke`,
  });
  expect(seen).toEqual(["attempt 2"]);
});

test("a stream gives up on its timeout or signal", async () => {
  const { queue } = setUpQueue();
  const id = await queue.submitCommand("a", "n");
  await expect(collect(queue.streamCommand(id, { timeout: "50ms" }))).rejects.toMatchObject({
    code: "TIMEOUT",
  });
  await expect(collect(queue.streamCommand(id, { signal: AbortSignal.timeout(50) }))).rejects.toMatchObject({
    name: "TimeoutError",
  });
  const early = new AbortController();
  const reading = collect(queue.streamCommand(id, { signal: early.signal }));
  early.abort(new Error("during the first read"));
  await expect(reading).rejects.toThrow("during the first read");
  await expect(collect(queue.streamCommand("command:gone"))).rejects.toMatchObject({ code: "NOT_FOUND" });
});

test("LangChain runnables stream, and their result is what invoke gives", async () => {
  const { queue, define, work } = setUpQueue();
  const answer = (text) =>
    RunnableLambda.from(({ question }) => question).pipe(new FakeListChatModel({ responses: [text] }));
  const text = answer("hello").pipe(new StringOutputParser());
  const runnables = {
    lambda: RunnableLambda.from(({ question }) => ({ length: question.length })),
    json: answer('{"city":"Oslo","days":[1,22]}').pipe(new JsonOutputParser()),
    map: RunnableMap.from({ text, echo: ({ question }) => question }),
    only_invoke: { invoke: async ({ question }) => [question] },
  };
  const commands = Object.entries({ ...runnables, text }).map(([name, handler]) => define(name, { handler }));
  await work();
  const args = { question: "why" };
  const results = await Promise.all(commands.map((command) => queue.executeCommand(command, args)));
  const expected = await Promise.all(Object.values(runnables).map((runnable) => runnable.invoke(args)));
  expect(results.map(({ result }) => result)).toEqual([...expected, { output: "hello" }]);
  expect(await collect(queue.streamCommand(results.at(-1).commandId))).toEqual([..."hello"]);
});
