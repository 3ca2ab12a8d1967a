/** The permissions that the HTTP API asks for. Any other name is yours to define. */
export const BUILT_IN_PERMISSIONS = ["submit", "read", "cancel", "retry", "manage"] as const;

export type BuiltInPermission = (typeof BUILT_IN_PERMISSIONS)[number];

/** The roles that exist from the start, and that a new tenant offers unless told otherwise. */
export const BUILT_IN_ROLES = {
  admin: BUILT_IN_PERMISSIONS,
  submitter: ["submit", "read"],
  viewer: ["read"],
} as const satisfies Record<string, readonly BuiltInPermission[]>;

/** The operators' tenant. Its tokens reach every tenant's commands, and those that have no tenant. */
export const OPERATORS = "*";
