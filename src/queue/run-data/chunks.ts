import { RecordId } from "surrealdb";
import type { Connection } from "../../db/connection/connection.ts";
import type { Database } from "../../db/database.ts";
import type { Subscription } from "../../db/live/subscription.ts";
import { type CommandId, idText } from "../ids.ts";
import { endOf, scanRanges } from "../ranges.ts";
import type { ClaimedRow } from "../row.ts";

/** A piece of a streamed result. A stream is known by when its first run was claimed. */
export interface Chunk {
  id: RecordId<"command_chunk", [command: CommandId, stream: number, position: number]>;
  value: unknown;
}

/** The stream that a run adds to. */
export const streamOf = ({ stream_start, started }: ClaimedRow): number =>
  (stream_start ?? started).getTime();

export const chunkId = (row: ClaimedRow, position: number): Chunk["id"] =>
  new RecordId("command_chunk", [row.id, streamOf(row), position]);

export async function readChunks(
  db: Database,
  id: CommandId,
  after: readonly [stream: number, position: number],
  limit: number,
): Promise<Chunk[]> {
  const scan = { after: [id, ...after], before: endOf([id]), limit };
  return (await scanRanges<Chunk>(db, "command_chunk", "*", [scan])).pages[0] ?? [];
}

/** Reports the command of each new chunk. */
export function watchChunks(
  connection: Connection,
  onChunk: (command: string) => void,
): Promise<Subscription> {
  return connection.live<Pick<Chunk, "id">>("LIVE SELECT id FROM command_chunk", ({ value }) =>
    onChunk(idText(value.id.id[0])),
  );
}
