import { CircleAlert, Info, TriangleAlert } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { ApiError } from "../api/client";
import type { Loaded } from "../api/useLoad";
import type { Pages } from "../api/usePages";

const ICONS = { info: Info, warn: TriangleAlert, bad: CircleAlert };

export function Banner({ tone, children }: { tone: keyof typeof ICONS; children: ComponentChildren }) {
  const Icon = ICONS[tone];
  return (
    <div class={`banner ${tone}`} role={tone === "bad" ? "alert" : "status"}>
      <Icon size={15} />
      <div>{children}</div>
    </div>
  );
}

export function ErrorBanner({ error }: { error: Error | undefined }) {
  if (!error) return null;
  const traceId = error instanceof ApiError && error.status >= 500 ? error.traceId : undefined;
  return (
    <Banner tone="bad">
      {error.message} {traceId && <span class="mono">(request {traceId})</span>}
    </Banner>
  );
}

export function Placeholder({ children }: { children: ComponentChildren }) {
  return <div class="placeholder">{children}</div>;
}

/** Shows loaded data, or why there is none yet. */
export function Await<T>({ loaded, children }: { loaded: Loaded<T>; children: (data: T) => ComponentChildren }) {
  if (loaded.data !== undefined) return <>{children(loaded.data)}</>;
  if (!loaded.error) return <div class="skeleton" aria-busy="true" />;
  return (
    <Placeholder>
      <ErrorBanner error={loaded.error} />
    </Placeholder>
  );
}

export function LoadMore({ pages, label = "Load more" }: { pages: Pages<unknown>; label?: string }) {
  if (!pages.more && !pages.restart) return null;
  return (
    <div class="card-footer row">
      {pages.more && (
        <button type="button" class="button small" disabled={pages.busy} onClick={pages.more}>
          {label}
        </button>
      )}
      {pages.restart && (
        <button type="button" class="button small quiet" onClick={pages.restart}>
          Back to the first page
        </button>
      )}
    </div>
  );
}
