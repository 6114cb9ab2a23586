import { useEffect } from "preact/hooks";
import { Dialog } from "../components/Overlay";
import { togglePlainText } from "../components/TextSwitch";
import { navigate } from "../state/location";
import { refresh } from "../state/refresh";
import { pageHref } from "../state/scope";
import { toggleTheme } from "../state/theme";
import { openTurn } from "../turns/address";
import { stepTurn } from "../turns/stepping";
import { closeDrawer, togglePin } from "../turns/TurnDrawer";
import { offered, ROUTES } from "./routes";

const CHORD_MS = 1500;

function stepThroughRows(by: 1 | -1): void {
  if (openTurn.value) {
    stepTurn(by);
    return;
  }
  const links = [...document.querySelectorAll<HTMLElement>("main .row-link")];
  const index = links.indexOf(document.activeElement as HTMLElement);
  links[Math.max(0, Math.min(links.length - 1, index + by))]?.focus();
}

const KEYS = [
  {
    key: "/",
    does: "Search",
    run: () => document.querySelector<HTMLElement>("main :is([type=search], [role=combobox])")?.focus(),
  },
  { key: "j", does: "Next row or turn", run: () => stepThroughRows(1) },
  { key: "k", does: "Previous row or turn", run: () => stepThroughRows(-1) },
  { key: "p", does: "Pin for side by side", run: togglePin },
  { key: "m", does: "Markdown or plain text", run: togglePlainText },
  { key: "Escape", does: "Close the turn", run: closeDrawer },
  { key: "r", does: "Refresh", run: refresh },
  { key: "d", does: "Light or dark", run: toggleTheme },
];

export function useShortcuts(onHelp: () => void): void {
  useEffect(() => {
    let chordUntil = 0;
    function onKeyDown(event: KeyboardEvent): void {
      const typing = event.target instanceof Element && event.target.closest("input, textarea, select, dialog");
      if (typing || document.querySelector(".menu") || event.metaKey || event.ctrlKey || event.altKey) return;
      const route = event.timeStamp < chordUntil ? offered(ROUTES).find(({ key }) => key === event.key) : undefined;
      chordUntil = event.key === "g" ? event.timeStamp + CHORD_MS : 0;
      const run = route
        ? () => navigate(pageHref(route.path))
        : event.key === "?"
          ? onHelp
          : KEYS.find(({ key }) => key === event.key)?.run;
      if (!run) return;
      event.preventDefault();
      run();
    }
    document.addEventListener("keydown", onKeyDown);
    return () => document.removeEventListener("keydown", onKeyDown);
  }, []);
}

export function ShortcutsDialog({ onClose }: { onClose: () => void }) {
  const lists = [KEYS, offered(ROUTES).map(({ key, title }) => ({ key: `g ${key}`, does: title }))];
  return (
    <Dialog title="Keyboard shortcuts" onClose={onClose}>
      {lists.map((list, index) => (
        <ul class="shortcuts" key={index}>
          {list.map(({ key, does }) => (
            <li class="row" key={key}>
              <kbd>{key}</kbd>
              {does}
            </li>
          ))}
        </ul>
      ))}
      <p class="muted">The arrow keys move through a chart and through a waterfall.</p>
    </Dialog>
  );
}
