import { expect, test } from "vitest";
import { resolveDatabase } from "../../src/config/database.ts";

test.each([
  [{ SURREAL_URL: "ws://db:8000" }, "ws://db:8000/rpc"],
  [{ SURREAL_URL: " WS://db:8000/rpc/ " }, "ws://db:8000/rpc"],
  [{ SURREAL_URL: "https://db.example/base" }, "wss://db.example/base/rpc"],
  [{ SURREAL_ADDRESS: "db", SURREAL_PORT: "9000" }, "ws://db:9000/rpc"],
  [{ SURREAL_ADDRESS: "db" }, "ws://db:8000/rpc"],
  [{ SURREAL_ADDRESS: "db", SURREAL_URL: "ws://first" }, "ws://first/rpc"],
])("%j means %s", (env, url) => {
  expect(resolveDatabase({}, env).endpoint).toEqual({ kind: "server", url });
});

test.each([
  [{ SURREAL_URL: "mem://" }, /lets two workers claim/],
  [{ SURREAL_URL: "surrealkv://data" }, /lets two workers claim/],
  [{ SURREAL_URL: "localhost:8000" }, /not a database address/],
  [{ SURREAL_URL: "ws://root:hush@db" }, /^SURREAL_URL must not hold credentials\. Use SURREAL_USER/],
  [{ SURREAL_PORT: "http" }, /SURREAL_PORT must be a port number/],
  [{ SURREAL_USER: "root" }, /SURREAL_PASSWORD is missing/],
])("%j is refused with the reason", (env, message) => {
  expect(() => resolveDatabase({}, env)).toThrow(message);
});

test("options win over variables, and the rest default", () => {
  const env = { SURREAL_USER: "a", SURREAL_PASS: "b", SURREAL_NAMESPACE: "from_env" };
  expect(resolveDatabase({ namespace: "given" }, env)).toMatchObject({
    endpoint: { kind: "store", folder: expect.stringMatching(/\.surreal-commands$/) },
    credentials: { user: "a", password: "b" },
    namespace: "given",
    database: "test",
  });
});
