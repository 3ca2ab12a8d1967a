export { type AddMigrationOptions, addMigration } from "./add-migration.ts";
export { diffModels, type TableSource } from "./diff-models.ts";
export { type GenerateOptions, generateCode } from "./generate.ts";
export {
  type MigrationOptions,
  type MigrationStatus,
  migrationStatus,
  type RevertMigrationsOptions,
  type RunMigrationsOptions,
  revertMigrations,
  runMigrations,
} from "./migrate.ts";
export { recordIdSchema } from "./record-id-schema.ts";
export { resetDatabase } from "./reset.ts";
export type { FieldPath, Patch } from "./row-paths.ts";
export { type TableMethods, tableMethods, type ViewMethods, viewMethods } from "./table-methods.ts";
