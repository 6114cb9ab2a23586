import { computed, signal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { SECOND } from "../format/time";
import { param } from "./location";

export const DEFAULT_REFRESH_SECONDS = 5;

/** The time of the last refresh. Sliding windows end here, and a change reloads everything on the page. */
export const refreshedAt = signal(Date.now());

/** Requests under way. A slow collector is not asked again until it has answered. */
export const pendingRequests = signal(0);
export const loading = computed(() => pendingRequests.value > 0);

export const pageVisible = signal(!document.hidden);

/** Seconds between refreshes; 0 is off. */
export const refreshSeconds = computed(() => {
  const seconds = Number(param("refresh") ?? DEFAULT_REFRESH_SECONDS);
  if (!Number.isFinite(seconds)) return DEFAULT_REFRESH_SECONDS;
  return seconds <= 0 ? 0 : Math.max(1, seconds);
});

export function refresh(): void {
  refreshedAt.value = Math.max(Date.now(), refreshedAt.peek() + 1);
}

let holds = 0;

/** Stops periodic refreshes while a page shows something that no longer changes. */
export function useRefreshHold(hold: boolean): void {
  useEffect(() => {
    if (!hold) return undefined;
    holds++;
    return () => {
      holds--;
    };
  }, [hold]);
}

export function refreshPeriodically(isPaused: () => boolean): void {
  document.addEventListener("visibilitychange", () => {
    pageVisible.value = !document.hidden;
  });
  let lastBusy = 0;
  setInterval(() => {
    const now = Date.now();
    if (loading.value) lastBusy = now;
    if (refreshSeconds.value === 0 || holds > 0 || !pageVisible.value || isPaused()) return;
    // Counted from the last answer, so that long queries never run back to back.
    if (now - Math.max(refreshedAt.value, lastBusy) >= refreshSeconds.value * SECOND) refresh();
  }, SECOND / 4);
}
