import type { Key } from "ink";
import { queueOf } from "../../client/create-queue.ts";
import { messageOf } from "../../errors.ts";
import { isPaused } from "../../monitor/overview.ts";
import { type CommandResult, STATUSES } from "../../registry/command-result.ts";
import { fullName } from "../../registry/registry.ts";
import { plural } from "../screen/figures.ts";
import { detailHeight, type Size } from "./frame.ts";
import type { Session } from "./session.ts";
import { type DashboardState, rowCount, TABS } from "./state.ts";

function chosenCommand({ opened, tab, found, cursors }: DashboardState): CommandResult | undefined {
  return opened ? opened.detail?.command : tab === "queue" ? found?.commands[cursors.queue] : undefined;
}

function chosenName(state: DashboardState): { app: string; name: string } | undefined {
  const { tab, opened, overview, cursors } = state;
  return !opened && (tab === "commands" || tab === "schedules")
    ? overview?.[tab][cursors[tab]]
    : chosenCommand(state);
}

function act(session: Session, work: () => Promise<string>): void {
  void work()
    .catch(messageOf)
    .then((notice) => {
      session.update({ notice });
      session.refresh();
    });
}

function retry(session: Session, { commandId, status }: CommandResult): void {
  act(session, async () => {
    const { length } = await queueOf(session.client).retryCommand(commandId);
    if (length === 0) return `Only a failed or canceled command can be retried, and this one is ${status}.`;
    return `Retried ${commandId}${length > 1 ? ` and ${plural(length - 1, "dependant")}` : ""}.`;
  });
}

function cancel(session: Session, command: CommandResult): void {
  const { commandId } = command;
  const onYes = (): void =>
    act(session, async () =>
      (await queueOf(session.client).cancelCommand(commandId))
        ? `Canceled ${commandId}.`
        : "It had already ended.",
    );
  session.update(
    command.isComplete()
      ? { notice: "It has already ended." }
      : { question: { text: `Cancel ${fullName(command)} ${commandId}?`, onYes } },
  );
}

function togglePause(session: Session, { app, name }: { app: string; name: string }): void {
  const pauses = session.state.overview?.pauses ?? [];
  const paused = isPaused(pauses, { app, name });
  const wholeApp = pauses.some((pause) => pause.app === app && pause.name === undefined);
  const target = wholeApp ? `all of ${app}` : fullName({ app, name });
  const onYes = (): void =>
    act(session, async () => {
      await queueOf(session.client)[paused ? "resumeCommands" : "pauseCommands"](
        app,
        wholeApp ? undefined : name,
      );
      await session.readSummary();
      return `${paused ? "Resumed" : "Paused"} ${target}.`;
    });
  session.update({ question: { text: `${paused ? "Resume" : "Pause"} ${target}?`, onYes } });
}

function show(session: Session, change: Partial<DashboardState>): void {
  session.update(change);
  session.refreshContent();
}

function search(session: Session, text: string): void {
  const cursors = { ...session.state.cursors, queue: 0 };
  if (/^command:\S+$/.test(text)) show(session, { opened: { id: text, scroll: 0 } });
  else show(session, { search: text, tab: "queue", opened: undefined, found: undefined, cursors });
}

function withNextStatus(text: string): string {
  const words = text.split(/\s+/).filter(Boolean);
  const index = STATUSES.findIndex((status) => words.includes(status));
  return [STATUSES[index + 1] ?? [], words.filter((word) => word !== STATUSES[index])].flat().join(" ");
}

function move(session: Session, by: number, size: Size): void {
  const { opened, tab, cursors } = session.state;
  const within = (from: number, last: number): number => Math.max(0, Math.min(from + by, last));
  if (opened)
    session.update({
      opened: { ...opened, scroll: within(opened.scroll, detailHeight(session.state, size)) },
    });
  else show(session, { cursors: { ...cursors, [tab]: within(cursors[tab], rowCount(session.state) - 1) } });
}

function type(session: Session, typing: string, input: string, key: Key): void {
  if (key.escape || key.return) session.update({ typing: undefined });
  if (key.return) search(session, typing.trim());
  else if (key.backspace || key.delete) session.update({ typing: [...typing].slice(0, -1).join("") });
  else if (key.ctrl) session.update({ typing: input === "u" ? "" : typing });
  else if (!key.escape) session.update({ typing: typing + input.replace(/\p{Cc}/gu, "") });
}

function stepOf(input: string, key: Key, { rows }: Size): number {
  if (key.upArrow || input === "k") return -1;
  if (key.downArrow || input === "j") return 1;
  if (key.pageUp) return -Math.ceil(rows / 2);
  if (key.pageDown || input === " ") return Math.ceil(rows / 2);
  if (key.home || input === "g") return -Infinity;
  return key.end || input === "G" ? Infinity : 0;
}

/** Acts on one key. Returns false when it asks to quit. */
export function press(session: Session, input: string, key: Key, size: Size): boolean {
  const { state } = session;
  const { typing, question, help, opened } = state;
  const [command, named, step] = [chosenCommand(state), chosenName(state), stepOf(input, key, size)];
  const numbered = /^\d$/.test(input) ? TABS[Number(input) - 1] : undefined;
  const tab = key.tab ? TABS.at((TABS.indexOf(state.tab) + (key.shift ? -1 : 1)) % TABS.length) : numbered;
  if (key.ctrl && input === "c") return false;
  session.update({ notice: undefined, question: undefined, help: false });

  if (typing !== undefined) type(session, typing, input, key);
  else if (question) {
    if (input.toLowerCase() === "y") question.onYes();
  } else if (help || key.ctrl) return input !== "q";
  else if (opened && (key.escape || key.leftArrow || input === "q")) show(session, { opened: undefined });
  else if (input === "q") return false;
  else if (step) move(session, step, size);
  else if (tab) show(session, { tab, opened: undefined });
  else if (key.escape) search(session, "");
  else if (key.return && !opened && command) show(session, { opened: { id: command.commandId, scroll: 0 } });
  else if (key.return && !opened && named) search(session, fullName(named));
  else if (input === "/") session.update({ typing: state.search });
  else if (input === "s") search(session, withNextStatus(state.search));
  else if (input === "?") session.update({ help: true });
  else if (input === "r" && command) retry(session, command);
  else if (input === "c" && command) cancel(session, command);
  else if (input === "p" && named) togglePause(session, named);
  return true;
}
