export type { Backend, Capability } from "./backend.ts";
export { from, insert, type NewRecord, relate, unrelate } from "./builders.ts";
export type { Connection } from "./connection.ts";
export { dataGrid, type GridOptions, type GridParameters, type GridRow } from "./data-grid.ts";
export { type DataTablesResponse, dataTables } from "./data-tables.ts";
export { type ModelOptions, model, type RelationModel, relation } from "./define-model.ts";
export { type Expression, type Increment, increment, rawSurql } from "./expression.ts";
export {
  type AnyRow,
  type Fetched,
  fieldName,
  type Path,
  type Reference,
  type Selected,
} from "./field-path.ts";
export { field, type Link, type ModelLike, type ReferenceSchema } from "./fields.ts";
export { and, type Filter, not, or, type Predicate } from "./filter.ts";
export type { WalkOptions } from "./graph.ts";
export type { IdOf, Model, RowOf } from "./model.ts";
export type { CursorOptions, CursorPage, Page, PageOptions } from "./paginate.ts";
export type { PatchOperation } from "./plan.ts";
export type { IdRange, Query } from "./query.ts";
export { type RawQuery, rawQuery } from "./raw-query.ts";
export type { Functions } from "./selection.ts";
export type { ClickHouseTableOptions, RedisTableOptions } from "./storage-options.ts";
export type { IndexSuggestion } from "./suggest-indexes.ts";
export type {
  AnalyzerDefinition,
  FieldDefinition,
  IndexDefinition,
  TableDefinition,
} from "./table-definition.ts";
export { diffTables, type SchemaChange } from "./table-diff.ts";
export type { IndexOptions, TableMode } from "./table-schema.ts";
export type { Changes, DeepPartial, WriteQuery } from "./write-query.ts";
