import { once } from "node:events";
import { connect, createServer } from "node:net";
import { decode } from "../../src/wire/decode.ts";

/** The sizes of the header and payload of the server's WebSocket frame at the front of `bytes`, if it is whole. */
function frameAt(bytes) {
  if (bytes.length < 2) return undefined;
  const short = bytes[1] & 127;
  const header = short === 127 ? 10 : short === 126 ? 4 : 2;
  if (bytes.length < header) return undefined;
  const size = short === 127 ? bytes.readUInt32BE(6) : short === 126 ? bytes.readUInt16BE(2) : short;
  return bytes.length < header + size ? undefined : { header, end: header + size };
}

function isNotification(frame, header) {
  if (frame[0] !== 0x82 || !frame.includes("action")) return false;
  const { id, result } = decode(frame.subarray(header));
  return !id && typeof result?.action === "string";
}

/** One process's path to the database: a loopback TCP proxy whose faults are fields. */
export class Network {
  /** Milliseconds added each way. */
  delay = 0;
  /** Requests go nowhere. */
  losesRequests = false;
  /** Replies go nowhere. */
  losesReplies = false;
  losesNotifications = false;
  notificationsLost = 0;
  #pairs = new Set();
  #server = createServer((client) => this.#join(client));
  #target;

  async open(targetPort) {
    this.#target = targetPort;
    await once(this.#server.listen(0, "127.0.0.1"), "listening");
    this.url = `ws://127.0.0.1:${this.#server.address().port}/rpc`;
    return this;
  }

  cut() {
    for (const { client } of this.#pairs) client.destroy();
  }

  /** Cuts the sockets that have lost bytes, since TCP never carries on past a gap. */
  heal() {
    this.delay = 0;
    this.losesRequests = this.losesReplies = false;
    for (const { client, broken } of this.#pairs) if (broken) client.destroy();
  }

  /** Keeps back the requests on the sockets that are open now. The function returned delivers them. */
  holdRequests() {
    const pairs = [...this.#pairs];
    for (const pair of pairs) pair.held = [];
    return () => {
      for (const { client, upstream, held } of pairs) {
        upstream.write(Buffer.concat(held));
        client.destroy();
        setTimeout(() => upstream.destroy(), 1000).unref();
      }
    };
  }

  close() {
    this.cut();
    this.#server.close();
  }

  #join(client) {
    const upstream = connect(this.#target, "127.0.0.1");
    const pair = { client, upstream, broken: false, held: undefined };
    const [toServer, toClient] = [this.#sender(upstream), this.#sender(client)];
    this.#pairs.add(pair);
    client.on("data", (bytes) => {
      if (pair.held) pair.held.push(bytes);
      else if (this.losesRequests) pair.broken = true;
      else toServer(bytes);
    });
    const reply = this.#withoutNotifications(toClient);
    upstream.on("data", (bytes) => {
      if (this.losesReplies) pair.broken = true;
      else reply(bytes);
    });
    for (const socket of [client, upstream]) {
      socket.setNoDelay().on("error", () => {});
      socket.on("close", () => {
        this.#pairs.delete(pair);
        client.destroy();
        if (!pair.held) upstream.destroy();
      });
    }
  }

  /** Writes in order, even when the delay changes. */
  #sender(socket) {
    let last = Promise.resolve();
    return (bytes) => {
      const due = this.delay > 0 && new Promise((resolve) => setTimeout(resolve, this.delay));
      last = Promise.all([last, due]).then(() => void socket.write(bytes));
    };
  }

  #withoutNotifications(send) {
    let unread = Buffer.alloc(0);
    let upgraded = false;
    return (bytes) => {
      unread = Buffer.concat([unread, bytes]);
      const take = (length) => {
        const taken = unread.subarray(0, length);
        unread = unread.subarray(length);
        return taken;
      };
      if (!upgraded) {
        upgraded = unread.includes("\r\n\r\n");
        if (!upgraded) return;
        send(take(unread.indexOf("\r\n\r\n") + 4));
      }
      for (let next = frameAt(unread); next; next = frameAt(unread)) {
        const frame = take(next.end);
        if (this.losesNotifications && isNotification(frame, next.header)) this.notificationsLost++;
        else send(frame);
      }
    };
  }
}
