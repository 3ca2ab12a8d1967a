import { connect } from "node:net";

/** A request to send: its headers, and its JSON body. */
export type NextRequest = () => { headers: Record<string, string>; body: string };

/** Whether `received` holds a whole response. Throws unless it is a 201. */
function isWhole(received: string): boolean {
  const headEnd = received.indexOf("\r\n\r\n");
  if (headEnd === -1) return false;
  const [, length] = /content-length: (\d+)/i.exec(received) ?? [];
  if (!received.startsWith("HTTP/1.1 201") || !length)
    throw new Error(`A submit was answered with ${received}`);
  return received.length >= headEnd + 4 + Number(length);
}

/**
 * Posts on one kept-alive connection until a time, each request once the last is answered, and returns how many.
 * On a bare socket: Node's HTTP client costs as much as the server does, and they share the machine.
 */
export async function postUntil(deadline: number, url: URL, next: NextRequest): Promise<number> {
  const socket = connect(Number(url.port), url.hostname).setNoDelay().setEncoding("latin1");
  let answered = 0;
  try {
    for (; performance.now() < deadline; answered++) {
      const { headers, body } = next();
      const lines = Object.entries({ ...headers, host: url.host, "content-length": Buffer.byteLength(body) });
      socket.write(
        `POST ${url.pathname} HTTP/1.1\r\n${lines.map((line) => `${line.join(": ")}\r\n`).join("")}\r\n${body}`,
      );
      await new Promise<void>((resolve, reject) => {
        let received = "";
        socket.removeAllListeners("data").removeAllListeners("error").on("error", reject);
        socket.on("data", (text: string) => {
          received += text;
          try {
            if (isWhole(received)) resolve();
          } catch (error) {
            reject(error);
          }
        });
      });
    }
  } finally {
    socket.destroy();
  }
  return answered;
}
