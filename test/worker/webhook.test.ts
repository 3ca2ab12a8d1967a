import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";
import { webhook } from "surreal-commands";
import { expect, onTestFinished, test } from "vitest";
import { setUpQueue } from "../support/queue.ts";

const secret = `whsec_${Buffer.alloc(24, 7).toString("base64")}`;

async function listen(answer) {
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push({ headers: request.headers, body: await text(request) });
    response.writeHead(...answer(request, requests.length)).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  return { requests, origin: `http://127.0.0.1:${server.address().port}` };
}

async function deliver(origins, url) {
  const { queue, define, work } = setUpQueue();
  const task = define("task", () => ({ answer: 42 }));
  await work({ webhooks: { origins, secret } });
  const { commandId, dependants } = await queue.executeCommand(task, {}, { onSuccess: webhook(url) });
  return { commandId, delivery: await queue.waitForCommand(dependants[0]) };
}

test("the outcome is posted, signed, and retried under the same id", async () => {
  const { origin, requests } = await listen((_, count) => [count === 1 ? 503 : 204]);
  const { commandId, delivery } = await deliver([origin], `${origin}/hook`);
  expect(delivery).toMatchObject({ status: "completed", attempts: 2 });
  expect(new Set(requests.map(({ headers }) => headers["webhook-id"])).size).toBe(1);
  expect(new Webhook(secret).verify(requests[1].body, requests[1].headers)).toMatchObject({
    type: "command.completed",
    data: { commandId, result: { answer: 42 } },
  });
});

test("an origin that is not listed is never contacted, also not by a redirect", async () => {
  const unlisted = await listen(() => [200]);
  const listed = await listen(() => [307, { location: unlisted.origin }]);
  const direct = await deliver([listed.origin], unlisted.origin);
  const redirected = await deliver([listed.origin], listed.origin);
  expect(direct.delivery).toMatchObject({
    attempts: 1,
    errorMessage: expect.stringMatching("is not in SURREAL_COMMANDS_WEBHOOK_ORIGINS"),
  });
  expect(redirected.delivery).toMatchObject({
    attempts: 1,
    errorMessage: expect.stringMatching("redirects are not followed"),
  });
  expect(unlisted.requests).toEqual([]);
});

test("a bad secret stops the start, and is not repeated", async () => {
  const { define, work } = setUpQueue();
  define("task", () => {});
  await expect(work({ webhooks: { origins: ["http://127.0.0.1:1"], secret: "hush" } })).rejects.toThrow(
    /webhooks.secret must be whsec_.* base64\.$/,
  );
});
