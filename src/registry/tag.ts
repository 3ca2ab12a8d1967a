import type { RecordId } from "surrealdb";

/** What a command is about, to find it by. A record id and its text, such as `order:42`, are the same tag. */
export type Tag = string | RecordId;

export const MAX_TAGS = 20;

const BACKTICKS = /^(\w+):`([^`\\⟩]*)`$/;
const NEEDLESS_QUOTES = /^(\w+):⟨(\d*[a-z_]\w*)⟩$/i;

/** The one spelling of a tag. Servers and the SDK differ in when and how they quote a record's key. */
export function tagText(tag: Tag): string {
  return String(tag).replace(BACKTICKS, "$1:⟨$2⟩").replace(NEEDLESS_QUOTES, "$1:$2");
}
