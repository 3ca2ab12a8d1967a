/** The stored format that this code works with. */
export const FORMAT = 3;

/**
 * Each write to these tables names its format. Every transition writes the journal, so a process that was connected
 * before an upgrade can change no command after it.
 */
const CHECKED_TABLES = ["command_event", "command_count", "command_request"];

/**
 * SurrealQL that has the database refuse the writes of other formats, and their workers. The field is never stored, so
 * an update must name it too. It is part of a migration step.
 */
export function checkFormat(format: number): string {
  const refusal = `THROW 'This queue was upgraded by a newer surreal-commands (stored format ${format}). Upgrade the package to use it.'`;
  const fields = CHECKED_TABLES.map(
    (table) => `DEFINE FIELD OVERWRITE format ON ${table} VALUE IF $value != ${format} { ${refusal} };`,
  );
  return `
    ${fields.join("\n")}
    DEFINE EVENT OVERWRITE command_outdated ON command_worker
      WHEN $after.beat_at AND $after.format != ${format} THEN { ${refusal} };
  `;
}
