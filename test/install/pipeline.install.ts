import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { LONG } from "../support/length.ts";
import { setUpProject } from "./project.ts";

const TEXTS = 2000;
/** The texts that the API takes within any second. */
const LIMIT = 500;
const [REFUSED_REQUESTS, FATAL_REQUEST] = [[4, 40], 22];

const COMMANDS = `
import { batchCommand, command, RetryAfterError, sharedLimit } from "surreal-commands";
import { z } from "zod";

// Below the API's limit by what can be on its way there: two batches.
const api = sharedLimit("api", { concurrency: 2, rate: { limit: ${LIMIT - 100}, period: "1s" } });

const embed = batchCommand("embed", {
  input: z.object({ text: z.string() }),
  size: 40,
  wait: "50ms",
  limits: [{ limit: api, cost: 1 }],
  async handler(items, { signal }) {
    const body = JSON.stringify({ texts: items.map(({ args }) => args.text), pid: process.pid });
    const response = await fetch(process.env.API, { method: "POST", body, signal });
    if (response.status === 429) throw new RetryAfterError(response.headers.get("retry-after"), { pause: api });
    return (await response.json()).map((vector) => ({ vector }));
  },
});

command("publish", {
  async handler(_, ctx) {
    const items = Array.from({ length: ${TEXTS} }, (_, n) => ({ command: embed, args: { text: "text " + n } }));
    const embedded = await ctx.callAll("embed", items);
    const { by } = await ctx.receive("approval", { timeout: "1h", schema: z.object({ by: z.string() }) });
    return { by, vectors: embedded.map(({ vector }) => vector) };
  },
});
`;

/** An API that is sometimes busy, and whose caller is killed in the middle of one request. */
async function startApi() {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { texts, pid } = await json(request);
    const number = requests.push({ texts, pid, at: performance.now() });
    if (number === FATAL_REQUEST) process.kill(pid, "SIGKILL");
    else if (REFUSED_REQUESTS.includes(number)) response.writeHead(429, { "retry-after": "1" }).end();
    else response.end(JSON.stringify(texts.map((text) => [Number(text.split(" ")[1])])));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return { requests, url: `http://127.0.0.1:${server.address().port}` };
}

test(
  "a pipeline embeds in batches within an API's limit, through 429s and a kill, and waits for an approval",
  LONG,
  async () => {
    const { requests, url } = await startApi();
    const { start, run } = setUpProject({ "commands/docs.js": COMMANDS });
    const server = start("surreal-commands serve --port 0");
    const workers = [1, 2].map(() =>
      start("surreal-commands-worker", { API: url, SURREAL_COMMANDS_DEAD_AFTER: "5" }),
    );
    await Promise.all([
      server.prints(/http:\/\/127/),
      ...workers.map((worker) => worker.prints(/Submit one with/)),
    ]);
    const [origin] = /http:\/\/127[\d.:]+/.exec(server.output());
    const token = (await run("surreal-commands token create reviewer --operator 2>/dev/null")).trim();
    const curl = async (path, body) => {
      const post = body ? `-H 'Content-Type: application/json' -d '${JSON.stringify(body)}'` : "";
      const line = `curl -sS --fail --noproxy '*' -H "Authorization: Bearer $TOKEN" ${post} '${origin}/v1${path}'`;
      return JSON.parse(await run(line, { TOKEN: token }));
    };

    const { id } = await curl("/commands", { app: "docs", name: "publish", args: {} });
    await expect
      .poll(
        async () =>
          (await curl(`/commands/${id}/steps`)).steps.map(({ name, status }) => `${name} ${status}`),
        { interval: 500 },
      )
      .toEqual(["embed completed", "approval waiting"]);
    await curl(`/commands/${id}/messages`, { name: "approval", value: { by: "reviewer" } });
    await expect
      .poll(() => curl(`/commands/${id}?wait=30s`))
      .toMatchObject({
        status: "completed",
        attempts: 1,
        result: { by: "reviewer", vectors: Array.from({ length: TEXTS }, (_, n) => [n]) },
      });

    const sentWithinSecond = ({ at: from }) =>
      requests.filter(({ at }) => at >= from && at < from + 1000).flatMap(({ texts }) => texts).length;
    expect(Math.max(...requests.map(sentWithinSecond))).toBeLessThanOrEqual(LIMIT);
    expect(requests.length).toBeLessThan(TEXTS / 10);
    const repeatOf = (number) =>
      requests
        .slice(number)
        .find(({ texts }) => texts.some((text) => requests[number - 1].texts.includes(text)));
    for (const number of REFUSED_REQUESTS)
      expect(repeatOf(number).at - requests[number - 1].at).toBeGreaterThanOrEqual(1000);
    expect(repeatOf(FATAL_REQUEST).pid).not.toBe(requests[FATAL_REQUEST - 1].pid);
  },
);
