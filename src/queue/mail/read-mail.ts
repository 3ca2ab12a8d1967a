import type { Database } from "../../db/database.ts";
import { Change } from "../change/change.ts";
import { idText } from "../ids.ts";
import { type Answer, type Letter, letterId, type Mailbox, type MailboxId } from "./mailboxes.ts";

/** A letter with its time in microseconds. */
export type DatedLetter = Omit<Letter, "id" | "at"> & { number: number; at: number };

/** What to read of a mailbox: the message after letter `after`, or all answers once `need` have come. */
export type MailRequest = { id: MailboxId } & ({ after: number } | { need: number; upTo?: number });

/** A mailbox as it was at one moment. */
export interface Mail {
  count: number;
  /** The number of its last letter. */
  last: number;
  /** Those that were asked for, if they have come. */
  letters: DatedLetter[];
}

function numbersFor(request: MailRequest, { count, last }: Mail): number[] {
  if ("after" in request) return last > request.after ? [request.after + 1] : [];
  const length = request.upTo ?? (count >= request.need ? last : 0);
  return Array.from({ length }, (_, index) => index + 1);
}

/** Reads mailboxes in one or two round trips. `now` is when they were so, in the database's microseconds. */
export async function readMail(
  db: Database,
  requests: readonly MailRequest[],
): Promise<{ mail: Mail[]; now: number }> {
  const reader = new Change(db, false);
  const mailboxes = await reader.read<Mailbox>(requests.map(({ id }) => id));
  const { now } = reader;
  const mail = mailboxes.map(
    (box): Mail => ({ count: box?.count ?? 0, last: box?.letters ?? 0, letters: [] }),
  );
  const wanted = requests.flatMap((request, index) => {
    const into = mail[index] as Mail;
    return numbersFor(request, into).map((number) => ({ id: letterId(request.id, number), into }));
  });
  const letters = await reader.read<Omit<DatedLetter, "number"> & Pick<Letter, "id">>(
    wanted.map(({ id }) => id),
    "`value`, answers, turn, time::micros(at) AS at",
  );
  for (const [index, { id, into }] of wanted.entries())
    if (letters[index]) into.letters.push({ ...letters[index], number: id.id[2] });
  return { mail, now };
}

/** Each child's latest answer, by its id. One that was retried has several. */
export function latestAnswers(letters: readonly DatedLetter[]): Map<string, Answer & { at: number }> {
  return new Map(
    letters.flatMap(({ at, answers = [] }) =>
      answers.map((answer) => [idText(answer.child), Object.assign(answer, { at })] as const),
    ),
  );
}
