import { computed, effect, signal } from "@preact/signals";

export type Theme = "light" | "dark";

const STORAGE_KEY = "otelcol-genai.theme";
const prefersDark = window.matchMedia("(prefers-color-scheme: dark)");
const system = signal<Theme>(prefersDark.matches ? "dark" : "light");
const chosen = signal(stored());

export const theme = computed(() => chosen.value ?? system.value);

// Storage throws where the browser blocks it; the choice then lasts until the page is closed.
function stored(): Theme | undefined {
  try {
    const value = localStorage.getItem(STORAGE_KEY);
    return value === "light" || value === "dark" ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Switches theme. Switching back to the system's own follows the system again. */
export function toggleTheme(): void {
  const next = theme.value === "dark" ? "light" : "dark";
  chosen.value = next === system.value ? undefined : next;
  try {
    localStorage.setItem(STORAGE_KEY, chosen.value ?? "system");
  } catch {}
}

export function applyTheme(): void {
  prefersDark.addEventListener("change", (event) => {
    system.value = event.matches ? "dark" : "light";
  });
  effect(() => {
    document.documentElement.dataset.theme = theme.value;
  });
}
