import type { RecordId } from "surrealdb";
import type { Change, Head } from "../change/change.ts";
import type { ClaimRecord } from "../lifecycle/claim.ts";
import { TICKETS } from "./tickets.ts";

/**
 * For a `new` row whose claim would not have marked it: says whether it is unclaimed, and if so makes the change
 * conflict with any claim of it. It reads all the tickets of the row's command and tenant, so it is for rare cases.
 */
export async function keepFromClaims(
  change: Change,
  { id, rev = 0, app, name, tenant = "" }: Head,
): Promise<boolean> {
  const [{ tickets, claims }] = await change.db.query<
    [{ tickets: { id: RecordId; size: number }[]; claims: ClaimRecord[] }]
  >(
    `RETURN { claims: (SELECT ids, revs FROM command_claim WHERE $row IN ids),
       tickets: (SELECT id, size FROM ${TICKETS}:[$app, $name, $tenant, NONE]..[$app, $name, $tenant, {}] WHERE $row IN ids) }`,
    { row: id, app, name, tenant },
  );
  if (
    claims.some(({ ids = [], revs = [] }) =>
      ids.some((held, index) => held.equals(id) && revs[index] === rev),
    )
  )
    return false;
  for (const ticket of tickets) {
    change.writes.expect(ticket.id, { size: ticket.size });
    change.writes.update(ticket.id, { kept_by: change.key });
  }
  return true;
}
