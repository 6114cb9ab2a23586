import { Menu } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useErrorBoundary, useState } from "preact/hooks";
import { ApiError } from "../api/client";
import { asError } from "../api/useLoad";
import { IconButton } from "../components/Controls";
import { Banner, ErrorBanner } from "../components/Feedback";
import { ValueMenu } from "../filter/Value";
import { plural } from "../format/number";
import { status, statusError } from "../state/collector";
import { pageHref } from "../state/scope";
import { can } from "../state/session";
import { openTurn } from "../turns/address";
import { TurnDrawer } from "../turns/TurnDrawer";
import { ExposedBanner } from "./Account";
import { FileImport } from "./FileImport";
import { currentScreen } from "./routes";
import { ShortcutsDialog, useShortcuts } from "./Shortcuts";
import { Sidebar } from "./Sidebar";
import { RefreshControl, WindowPicker } from "./TimeControls";

function CollectorBanners() {
  const [dismissed, setDismissed] = useState("");
  const error = statusError.value;
  const { failure, warnings = [] } = status.value?.store ?? {};
  if (error instanceof ApiError && error.status === 0) {
    return (
      <Banner tone="bad">
        <strong>The collector does not answer.</strong> What you see may be out of date. Trying again.
      </Banner>
    );
  }
  return (
    <>
      <ErrorBanner error={error} />
      {status.value?.prices_failure && (
        <Banner tone="bad">
          <strong>The saved prices cannot be read,</strong> so costs may be out of date: {status.value.prices_failure}
        </Banner>
      )}
      {failure && (
        <Banner tone="bad">
          <strong>The store cannot write,</strong> so senders are told to retry: {failure}
        </Banner>
      )}
      {warnings.length > 0 && dismissed !== warnings.join() && (
        <Banner tone="warn">
          <details open={warnings.length === 1}>
            <summary>The store has {plural(warnings.length, "warning")} about its files.</summary>
            {warnings.map((warning) => (
              <p key={warning}>{warning}</p>
            ))}
            <button type="button" class="link" onClick={() => setDismissed(warnings.join())}>
              Dismiss
            </button>
          </details>
        </Banner>
      )}
    </>
  );
}

/** Keeps the navigation working when a page cannot be drawn. */
function Contained({ children }: { children: ComponentChildren }) {
  const [error] = useErrorBoundary((thrown) => console.error(thrown));
  return error ? <ErrorBanner error={asError(error)} /> : children;
}

export function App() {
  const { id, title, section, page, timeless } = currentScreen();
  const [navigationOpen, setNavigationOpen] = useState(false);
  const [helping, setHelping] = useState(false);
  useShortcuts(() => setHelping(true));
  useEffect(() => {
    document.title = `${title} · otelcol-genai`;
    setNavigationOpen(false);
    window.scrollTo(0, 0);
  }, [id]);

  return (
    <div class="shell">
      <a class="button skip-link" href="#page">
        Skip to the page
      </a>
      <Sidebar current={section} open={navigationOpen} onHelp={() => setHelping(true)} />
      {navigationOpen && (
        <button
          type="button"
          class="nav-backdrop"
          aria-label="Close the navigation"
          onClick={() => setNavigationOpen(false)}
        />
      )}
      <div>
        <header class="topbar row">
          <IconButton
            icon={Menu}
            label="Open the navigation"
            variant="quiet nav-toggle"
            onClick={() => setNavigationOpen(true)}
          />
          {section && section.title !== title && (
            <a class="crumb" href={pageHref(section.path)}>
              {section.title}
            </a>
          )}
          <h1 class="truncate">{title}</h1>
          <span class="push" />
          {!timeless && <WindowPicker />}
          <RefreshControl />
        </header>
        <main class="page stack" id="page" tabIndex={-1}>
          <ExposedBanner />
          <CollectorBanners />
          <Contained key={id}>{page}</Contained>
          <Contained key={`drawer ${openTurn.value === undefined}`}>
            <TurnDrawer pinnable={!id.startsWith("turn ")} />
          </Contained>
        </main>
      </div>
      <ValueMenu />
      {can("owner") && <FileImport />}
      {helping && <ShortcutsDialog onClose={() => setHelping(false)} />}
    </div>
  );
}
