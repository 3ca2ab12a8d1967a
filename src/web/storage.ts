type Area = "localStorage" | "sessionStorage";

// A browser that blocks site data throws on any use of these. The dashboard then just forgets on reload.

export function recall(area: Area, key: string): string | undefined {
  try {
    return window[area].getItem(`surreal-commands.${key}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(area: Area, key: string, value: string | undefined): void {
  try {
    if (value === undefined) window[area].removeItem(`surreal-commands.${key}`);
    else window[area].setItem(`surreal-commands.${key}`, value);
  } catch {}
}
