import { FileUp, Keyboard, Moon, Sun } from "lucide-preact";
import { IconButton } from "../components/Controls";
import { bytes, plural } from "../format/number";
import { status } from "../state/collector";
import { openImport } from "../state/imports";
import { pageHref } from "../state/scope";
import { can } from "../state/session";
import { theme, toggleTheme } from "../state/theme";
import { Account } from "./Account";
import logo from "./logo.svg";
import { NAVIGATION, offered, type Route } from "./routes";

export function Sidebar({ current, open, onHelp }: { current: Route | undefined; open: boolean; onHelp: () => void }) {
  const store = status.value?.store;
  const dark = theme.value === "dark";
  return (
    <nav class={open ? "sidebar open" : "sidebar"} aria-label="Pages">
      <a class="brand row" href={pageHref("/overview")}>
        <img src={logo} alt="" width={22} height={22} />
        otelcol-genai
      </a>
      {NAVIGATION.map(({ heading, routes }) => (
        <div key={heading ?? ""}>
          {heading && <p class="nav-heading">{heading}</p>}
          {offered(routes).map((route) => (
            <a
              class="nav-link row"
              key={route.path}
              href={pageHref(route.path)}
              aria-current={route === current ? "page" : undefined}
            >
              <route.icon size={15} strokeWidth={1.75} />
              {route.title}
            </a>
          ))}
        </div>
      ))}
      <div class="sidebar-footer row">
        <span class="truncate fill" title={store && `Version ${status.value?.version}, store: ${store.mode}`}>
          {store && `${plural(store.turns, "turn")} · ${store.bytes > 0 ? bytes(store.bytes) : store.mode}`}
        </span>
        {can("owner") && <IconButton icon={FileUp} label="Import files" onClick={openImport} />}
        <IconButton icon={Keyboard} label="Keyboard shortcuts" onClick={onHelp} />
        <IconButton
          icon={dark ? Sun : Moon}
          label={dark ? "Use the light theme" : "Use the dark theme"}
          onClick={toggleTheme}
        />
      </div>
      <Account />
    </nav>
  );
}
