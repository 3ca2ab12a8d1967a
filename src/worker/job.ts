import type { ClaimedRow } from "../queue/row.ts";
import type { OpenClaim } from "./identity.ts";
import type { Share } from "./permits.ts";
import type { Served } from "./served.ts";

/** A command that this worker has claimed. */
export interface Job {
  row: ClaimedRow;
  command: Served;
  /** The concurrency limits that it runs under. */
  shares: readonly Share[];
  claim: OpenClaim;
  claimedAt: number;
  /** Counts up in the order of claiming. */
  order: number;
}
