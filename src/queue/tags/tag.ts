import { RecordId } from "surrealdb";
import { MAX_TAGS, type Tag, tagText } from "../../registry/tag.ts";

/** The tags in a row's field, each once. Other clients' rows may have anything there. */
export function tagsIn(field: unknown): Tag[] {
  if (!Array.isArray(field)) return [];
  const byText = new Map<string, Tag>();
  for (const tag of field) {
    if (typeof tag !== "string" && !(tag instanceof RecordId)) continue;
    if (byText.size < MAX_TAGS && !byText.has(tagText(tag))) byText.set(tagText(tag), tag);
  }
  return [...byText.values()];
}

/**
 * Gives a draft the tags of the command that it descends from. Where there is no room for all, it keeps its own and
 * those of its earliest ancestors, so that a long chain neither fails nor loses what it was started for.
 */
export function inheritTags<Child extends { tags?: readonly unknown[] }>(
  draft: Child,
  inherited: unknown,
): Child {
  if (inherited === undefined) return draft;
  const own = draft.tags ?? [];
  const tags = tagsIn([...tagsIn(inherited).slice(0, MAX_TAGS - own.length), ...own]);
  return tags.length > 0 ? Object.assign(draft, { tags }) : draft;
}
