import { once } from "node:events";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { readAddress } from "../../src/store/address.ts";
import { decode } from "../../src/wire/decode.ts";
import { encode } from "../../src/wire/encode.ts";
import { joinMap } from "../../src/wire/split.ts";
import { openPool, scratchFolder } from "../support/database.ts";

/** A store of this test's own, and a check that it is still the same process, holding the same data. */
async function startStore() {
  const folder = scratchFolder();
  const pool = openPool({ url: `rocksdb://${folder}` });
  const contents = () => pool.query("SELECT * FROM note; (INFO FOR ROOT).namespaces; (INFO FOR DB).tables");
  await pool.query("CREATE note:kept SET text = 'private'");
  const [address, before] = [readAddress(folder), await contents()];
  return {
    /** Gives a function that sends a frame and returns the reply, or nothing if the socket was closed. */
    async connect(signedIn) {
      const socket = new WebSocket(`ws://127.0.0.1:${address.port}/rpc`, "cbor");
      onTestFinished(() => socket.terminate());
      await once(socket, "open");
      let settle;
      socket.on("message", (reply) => settle(reply)).on("error", () => {});
      socket.on("close", () => settle?.());
      const send = (frame) =>
        new Promise((resolve) => {
          settle = resolve;
          socket.send(frame, (error) => error && resolve());
        });
      if (signedIn) await send(request("signin", [{ user: address.user, pass: address.password }]));
      return send;
    },
    async expectUnharmed() {
      expect(await contents()).toEqual(before);
      expect(readAddress(folder).pid).toBe(address.pid);
    },
  };
}

const request = (method, params) => encode({ id: "1", method, params });
const withRawParams = (method, ...parts) =>
  joinMap({ id: encode("1"), method: encode(method), params: Buffer.concat(parts) });

const METHODS =
  "query select create delete live kill begin commit cancel let run info signin authenticate attach";
const wellFormed = fc
  .tuple(
    fc.constantFrom(...METHODS.split(" "), "store.status", "__proto__"),
    fc.oneof(fc.constantFrom(["SELECT * FROM note"], ["note"]), fc.array(fc.anything({ maxDepth: 2 }))),
  )
  .map(([method, params]) => request(method, params));
const damaged = fc.tuple(wellFormed, fc.nat(), fc.nat(255), fc.boolean()).map(([frame, at, byte, cut]) => {
  const position = at % frame.length;
  return cut ? frame.subarray(0, position) : Uint8Array.from(frame).fill(byte, position, position + 1);
});
// Every tag that SurrealDB defines, around a value that it does not expect.
const mistagged = fc
  .tuple(fc.constantFrom("query", "signin", "let"), fc.nat(100), fc.anything({ maxDepth: 2 }))
  .map(([method, tag, value]) =>
    withRawParams(
      method,
      Buffer.of(0x82),
      encode("RETURN 1"),
      Buffer.of(0xa1),
      encode("x"),
      Buffer.of(0xd8, tag),
      encode(value),
    ),
  );
const nested = (head, depth) => Buffer.concat([Buffer.alloc(depth, head), Buffer.of(0)]);
const FRAMES = [
  ...fc.sample(fc.oneof(wellFormed, damaged, mistagged, fc.uint8Array()), { seed: 8, numRuns: 600 }),
  ...["query", "signin", "use"].flatMap((method) => [
    ...[390, 20_000].flatMap((depth) =>
      [0x81, 0xc6].map((head) => withRawParams(method, nested(head, depth))),
    ),
    // An array, a string and a map that claim 2^64 - 1 members.
    ...[0x9b, 0x7b, 0xbb].map((head) => withRawParams(method, Buffer.of(head), Buffer.alloc(8, 0xff))),
  ]),
  '{"id":1,"method":"query","params":["SELECT * FROM note"]}',
];

test("before sign-in, every frame gets an error and nothing reaches the data", async () => {
  const store = await startStore();
  let [send, sent] = [undefined, Number.POSITIVE_INFINITY];
  for (const frame of FRAMES) {
    // A socket is closed after 64 KiB without a sign-in.
    if (sent > 30_000) {
      [send, sent] = [await store.connect(false), 0];
      await send(request("use", ["test", "test"]));
    }
    sent += frame.length + 8;
    const reply = await send(frame);
    // A choice of database is only noted until sign-in.
    if (!Buffer.from(frame).includes("cuse")) expect(decode(reply)).toHaveProperty("error");
    expect(reply.includes("private")).toBe(false);
  }
  await store.expectUnharmed();
});

test("after sign-in, every frame gets a reply and the host lives", async () => {
  const store = await startStore();
  const send = await store.connect(true);
  for (const frame of FRAMES)
    expect(await send(frame), Buffer.from(frame).toString("hex", 0, 200)).toBeDefined();
  await store.expectUnharmed();
});

test.each([
  ["100 KiB before sign-in", false, 100 * 2 ** 10],
  ["129 MiB after it", true, 129 * 2 ** 20],
])("a frame of %s ends its own socket only", async (_, signedIn, size) => {
  const store = await startStore();
  const send = await store.connect(signedIn);
  expect(await send(Buffer.alloc(size))).toBeUndefined();
  await store.expectUnharmed();
});
