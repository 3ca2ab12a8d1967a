import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";

/** A loopback TCP proxy in front of a database, with switches for the faults a network has. */
export async function startProxy(database) {
  const target = new URL(database.url);
  const pairs = new Set();
  const sent = [];
  let refusing = false;
  let trigger;
  let received = 0;

  const server = createServer((client) => {
    if (refusing) return void client.destroy();
    const upstream = connect(Number(target.port), target.hostname);
    const pair = { client, upstream, frozen: false, doomed: false };
    pairs.add(pair);
    client.on("data", (bytes) => {
      if (pair.frozen) return;
      sent.push(bytes);
      if (trigger?.matches(bytes)) {
        pair.doomed = trigger.fired;
        trigger = undefined;
      }
      upstream.write(bytes);
    });
    upstream.on("data", (bytes) => {
      received += bytes.length;
      // Pongs are two bytes long, and are not the reply that was asked to be lost.
      if (pair.doomed && bytes.length > 2) {
        client.destroy();
        pair.doomed();
      } else if (!pair.frozen) client.write(bytes);
    });
    for (const socket of [client, upstream]) {
      socket.setNoDelay().on("error", () => {});
      socket.on("close", () => {
        pairs.delete(pair);
        client.destroy();
        upstream.destroy();
      });
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");

  const cut = () => {
    for (const { client } of pairs) client.destroy();
  };
  onTestFinished(() => {
    cut();
    server.close();
  });
  return {
    database: { ...database, url: `ws://127.0.0.1:${server.address().port}/rpc` },
    cut,
    /** How many requests so far held `text`. */
    count: (text) => sent.filter((bytes) => unmask(bytes).includes(text)).length,
    /** How many bytes the database has sent so far. */
    received: () => received,
    /** Stops forwarding on the sockets that are open now, and leaves them open. */
    freeze() {
      for (const pair of pairs) pair.frozen = true;
    },
    /** Cuts every socket and refuses new ones until `restore`. */
    takeDown() {
      refusing = true;
      cut();
    },
    restore() {
      refusing = false;
    },
    /** Lets the next request containing `text` through, then cuts its socket in place of the reply. */
    loseReplyTo(text) {
      return new Promise((fired) => {
        trigger = { fired, matches: (bytes) => unmask(bytes).includes(text) };
      });
    },
  };
}

/** The payloads of the client WebSocket frames that start in this chunk. */
function unmask(bytes) {
  const payloads = [];
  for (let at = 0; at + 6 <= bytes.length; ) {
    const short = bytes[at + 1] & 127;
    const key = at + (short === 127 ? 10 : short === 126 ? 4 : 2);
    if (key + 4 > bytes.length) break;
    const size =
      short === 127 ? bytes.readUInt32BE(at + 6) : short === 126 ? bytes.readUInt16BE(at + 2) : short;
    payloads.push(
      bytes.subarray(key + 4, key + 4 + size).map((byte, index) => byte ^ bytes[key + (index % 4)]),
    );
    at = key + 4 + size;
  }
  return Buffer.concat(payloads);
}
