import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { recall, remember } from "../storage.ts";

const root = document.documentElement;
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = (): string => (prefersDark.matches ? "dark" : "light");
const currentTheme = (): string => root.dataset.theme || systemTheme();

export function restoreTheme(): void {
  root.dataset.theme = recall("localStorage", "theme") ?? "";
}

/** Switches between light and dark. Going back to the system's theme follows the system again. */
export function ThemeButton(): VNode {
  const [theme, setTheme] = useState(currentTheme);
  useEffect(() => {
    const update = (): void => setTheme(currentTheme());
    prefersDark.addEventListener("change", update);
    return () => prefersDark.removeEventListener("change", update);
  }, []);
  const other = theme === "dark" ? "light" : "dark";
  function change(): void {
    const choice = other === systemTheme() ? undefined : other;
    root.dataset.theme = choice ?? "";
    remember("localStorage", "theme", choice);
    setTheme(other);
  }
  return (
    <button type="button" onClick={change} aria-label={`Use the ${other} theme`}>
      {other === "dark" ? "Dark" : "Light"}
    </button>
  );
}
