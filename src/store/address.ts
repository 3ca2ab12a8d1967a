import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** What a host tells its clients. It outlives the host, so that the next one keeps port and password. */
export interface StoreAddress {
  /** Part of the URL, so that another server that took over the port is never mistaken for this store. */
  id: string;
  port: number;
  pid: number;
  user: string;
  password: string;
}

/** Without zod, which the host and each worker's heartbeat would load for this alone. */
function isSound({ id, port, pid, user, password }: StoreAddress): boolean {
  const areTexts = [id, user, password].every((text) => typeof text === "string");
  const areCounts = [port, pid].every((count) => Number.isSafeInteger(count) && count > 0);
  return areTexts && areCounts && /^\w+$/.test(id) && port <= 65_535;
}

const FILE = "address.json";

/** The last address written, whether or not its host still runs. A damaged file counts as none. */
export function readAddress(folder: string): StoreAddress | undefined {
  try {
    const address = JSON.parse(readFileSync(join(folder, FILE), "utf8"));
    return isSound(address) ? address : undefined;
  } catch {
    return undefined;
  }
}

/** The address, if the process that wrote it exists. Only connecting proves that it is the host. */
export function likelyAddress(folder: string): StoreAddress | undefined {
  const address = readAddress(folder);
  try {
    return address && process.kill(address.pid, 0) ? address : undefined;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM" ? address : undefined;
  }
}

export function writeAddress(folder: string, address: StoreAddress): void {
  const draft = join(folder, `${FILE}.${process.pid}`);
  writeFileSync(draft, JSON.stringify(address), { mode: 0o600 });
  renameSync(draft, join(folder, FILE));
}

export function storeUrl(address: StoreAddress): string {
  return `ws://127.0.0.1:${address.port}/${address.id}/rpc`;
}
