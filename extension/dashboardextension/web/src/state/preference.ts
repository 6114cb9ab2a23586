import { type ReadonlySignal, signal } from "@preact/signals";

export interface Preference<T> {
  current: ReadonlySignal<T>;
  /** Returns false where the browser blocks storage, or it is full. The value then lasts until the page is closed. */
  set: (value: T) => boolean;
}

/** A choice that this browser remembers, for all its tabs. `read` makes a valid value of whatever is stored. */
export function preference<T>(name: string, read: (stored: unknown) => T): Preference<T> {
  const key = `otelcol-genai.${name}`;

  function load(): T {
    try {
      return read(JSON.parse(localStorage.getItem(key) ?? "null"));
    } catch {
      return read(null);
    }
  }

  const current = signal(load());
  window.addEventListener("storage", (event) => {
    if (event.key === key || event.key === null) current.value = load();
  });

  function set(value: T): boolean {
    current.value = value;
    try {
      localStorage.setItem(key, JSON.stringify(value ?? null));
      return true;
    } catch {
      return false;
    }
  }
  return { current, set };
}
