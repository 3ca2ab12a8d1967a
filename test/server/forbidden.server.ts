import { expect, onTestFinished, test } from "vitest";
import { setUpQueue } from "../support/queue.ts";
import { OWNER, startSurreal } from "./server.ts";

async function queueOn(flags) {
  const server = await startSurreal(process.env.SURREAL_TEST_BIN, { flags });
  onTestFinished(server.stop);
  return setUpQueue({ url: server.url, ...OWNER, namespace: "test", database: "test" });
}

test.each([
  ["--deny-http", "HTTP status 403"],
  ["--deny-rpc", "Method not allowed"],
])("a server with %s is said to refuse, not to be out of reach", async (flag, reason) => {
  const { message } = await (await queueOn([flag])).queue.listSchedules().catch((error) => error);
  expect(message).toMatch(
    new RegExp(`^SurrealDB at \\S+ refused the connection \\(${reason}\\).*--allow-http rpc`),
  );
});

test("the flags that the manual names are enough beside those that deny", async () => {
  const { queue, define, work } = await queueOn(
    "--deny-all --deny-http --allow-http rpc --allow-funcs".split(" "),
  );
  const job = define("job", (_, ctx) => ctx.step("one", () => "done"));
  await work();
  expect((await queue.executeCommand(job, {})).result).toEqual({ output: "done" });
});
