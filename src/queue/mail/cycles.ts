// A caller can come to wait for itself: through an ordered key that it is first of, or a unique key that it holds.
import { isFinished } from "../../registry/command-result.ts";
import { type Change, type Head, statusOf } from "../change/change.ts";
import { type CommandId, idText } from "../ids.ts";
import { cancelRow } from "../lifecycle/cancel-row.ts";
import { firstOfKey } from "../waiting/order.ts";
import { childrenOf } from "./calls.ts";
import { Mailboxes, type MailboxId } from "./mailboxes.ts";

/** `from` cannot end before `to` has. */
export interface Link {
  from: Head;
  to: Head;
  by: "call" | "order" | "parent";
}

const VERBS: Record<Link["by"], string> = {
  call: "has called",
  order: "waits under its ordered key for",
  parent: "depends on",
};

const callsFrom = (caller: Head, child: Head): MailboxId[] =>
  ((child.callers ?? []) as MailboxId[]).filter(({ id: [owner] }) => owner.equals(caller.id));

export const describeLinks = (links: readonly Link[]): string =>
  links.map(({ to, by }) => `${VERBS[by]} ${to.app}.${to.name} (${idText(to.id)})`).join(", which ");

/** What unfinished commands wait for, as one change reads it. */
export class WaitGraph {
  readonly #change: Change;
  readonly #links = new Map<Head, Link[]>();

  constructor(change: Change) {
    this.#change = change;
  }

  /** The shortest chain of waits that leads from a row to one that matches. */
  async pathFrom(
    start: Head,
    matches: (row: Head) => boolean | Promise<boolean>,
  ): Promise<Link[] | undefined> {
    const paths = new Map<Head, Link[]>([[start, []]]);
    for (const [row, path] of paths)
      for (const link of await this.#linksOf(row)) {
        if (isFinished(statusOf(link.to)) || (link.by === "call" && callsFrom(row, link.to).length === 0))
          continue;
        if (await matches(link.to)) return [...path, link];
        if (!paths.has(link.to)) paths.set(link.to, [...path, link]);
      }
    return undefined;
  }

  async #linksOf(from: Head): Promise<Link[]> {
    const change = this.#change;
    const known = this.#links.get(from);
    if (known) return known;
    const linksTo = async (ids: readonly CommandId[], by: Link["by"]): Promise<Link[]> =>
      (await change.rows(ids)).flatMap((to) => (to ? { from, to, by } : []));
    const links = [
      ...(await linksTo(from.order?.held ? await firstOfKey(change, from.order.file) : [], "order")),
      ...(await linksTo(from.started ? [] : (from.parents ?? []), "parent")),
      ...(await linksTo(from.has_calls ? (await childrenOf(change, [from])).flat() : [], "call")),
    ];
    this.#links.set(from, links);
    return links;
  }
}

/** Ends a call with an answer of its own. A child that was made for this call alone is canceled. */
async function refuseCall(change: Change, { from, to }: Link, message: string): Promise<void> {
  const boxes = callsFrom(from, to);
  if (to.submitted_by?.equals(from.id) && to.callers?.length === 1 && !to.started)
    return cancelRow(change, to, message);
  const callers = to.callers?.filter((box) => !boxes.includes(box as MailboxId));
  change.touch(to, { callers, counted_by: change.key });
  const mailboxes = change.open(Mailboxes);
  for (const mailbox of await mailboxes.load(boxes))
    mailboxes.post(mailbox, { answers: [{ child: to.id, status: "failed", message, isDetached: true }] });
}

/** Fails one call in each cycle that these commands are part of. */
export async function breakCycles(change: Change, ids: readonly CommandId[]): Promise<void> {
  const graph = new WaitGraph(change);
  for (const row of await change.rows(ids)) {
    const cycle = row && !isFinished(statusOf(row)) && (await graph.pathFrom(row, (other) => other === row));
    const at = cycle ? cycle.findLastIndex(({ by }) => by === "call") : -1;
    if (!cycle || at === -1) continue;
    const links = [...cycle.slice(at), ...cycle.slice(0, at)] as [Link, ...Link[]];
    const message = `It would wait for ever, in a cycle: ${idText(links[0].from.id)} ${describeLinks(links)}.`;
    await refuseCall(change, links[0], message);
  }
}
