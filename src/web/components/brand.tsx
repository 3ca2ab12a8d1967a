import type { VNode } from "preact";

const ICON = new URL("icon.svg", import.meta.url).href;

export function Brand(): VNode {
  return (
    <p class="brand">
      <img src={ICON} alt="" width={24} height={24} />
      surreal-commands
    </p>
  );
}
