import { computed, signal } from "@preact/signals";
import { ROOT } from "./root";

/** Query parameters to set. `undefined` removes one; an empty string is a value. */
export type Params = Record<string, string | undefined>;

const address = signal(new URL(window.location.href));

export const path = computed(() => address.value.pathname.slice(ROOT.length) || "/");
export const search = computed(() => address.value.searchParams);

export function param(name: string): string | undefined {
  return search.value.get(name) ?? undefined;
}

export function withParams(pathname: string, params: Params): string {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(params)) {
    if (value !== undefined) query.set(name, value);
  }
  return ROOT + (query.size > 0 ? `${pathname}?${query}` : pathname);
}

/** The current page's address with some parameters changed. */
export function here(changes: Params): string {
  return withParams(path.value, { ...Object.fromEntries(search.value), ...changes });
}

export function navigate(href: string, { replace = false } = {}): void {
  const next = new URL(href, window.location.href);
  if (next.href === window.location.href) return;

  history[replace ? "replaceState" : "pushState"](null, "", next);
  address.value = next;
}

export function setParams(changes: Params, options?: { replace: boolean }): void {
  navigate(here(changes), options);
}

/** Makes plain links to the app's own pages, and the back button, change the page without a load. */
export function followLinks(): void {
  // A browser asks for the icon again at each new address, from which a relative one would lead astray.
  const icon = document.querySelector<HTMLLinkElement>("link[rel=icon]");
  icon?.setAttribute("href", icon.href);
  window.addEventListener("popstate", () => {
    address.value = new URL(window.location.href);
  });
  document.addEventListener("click", (event) => {
    const link = event.target instanceof Element ? event.target.closest("a") : null;
    const modified = event.button !== 0 || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey;
    if (!link || modified || event.defaultPrevented || link.target || link.hasAttribute("download")) return;
    if (link.origin !== window.location.origin || link.hash) return;
    event.preventDefault();
    navigate(link.href);
  });
}
