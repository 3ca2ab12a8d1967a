/** A route is the limit keys, after `@` and a version if its commands are left to that. */
export function joinRoute(leftTo: string | undefined, keys: string): string {
  return leftTo ? `@${leftTo} ${keys}` : keys;
}

export function splitRoute(route: string): { leftTo?: string; keys: string } {
  if (!route.startsWith("@")) return { keys: route };
  const space = route.indexOf(" ");
  return { leftTo: route.slice(1, space), keys: route.slice(space + 1) };
}
