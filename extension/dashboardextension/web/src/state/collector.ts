import { computed, signal } from "@preact/signals";
import { ApiError, poll } from "../api/client";
import type { Schemas } from "../api/types";
import { asError } from "../api/useLoad";
import { type Currency, type Figure, formatMoney } from "../format/number";
import { SECOND } from "../format/time";
import { pageVisible, refresh } from "./refresh";
import { session } from "./session";

const POLL_MS = 5 * SECOND;
const TIMEOUT_MS = 20 * SECOND;

export const status = signal<Schemas["Status"] | undefined>(undefined);
export const statusError = signal<Error | undefined>(undefined);
export const currencies = signal<Schemas["Currencies"] | undefined>(undefined);

/** Where this browser's machine reaches the OTLP/HTTP port. */
export const otlpEndpoint = computed(() => {
  const address = status.value?.otlp_http ?? "localhost:4318";
  const scheme = status.value?.otlp_http_tls ? "https" : "http";
  return `${scheme}://${address.replace(/^(0\.0\.0\.0|\[::\])?:/, `${window.location.hostname}:`)}`;
});

const activeCurrency = computed(() =>
  currencies.value?.currencies.find(({ code }) => code === currencies.value?.active),
);
export const currencyCode = computed(() => activeCurrency.value?.code ?? "USD");
const symbol = computed(() => activeCurrency.value?.symbol ?? "$");
const perUsd = computed(() => Number(activeCurrency.value?.rate ?? 1));
export const currency = computed<Currency>(() => ({ symbol: symbol.value, perUsd: perUsd.value }));

/** USD in the currency that is active for display. */
export function money(usd: Figure): string {
  return formatMoney(usd, currency.value);
}

export function exactMoney(usd: Figure): string {
  return formatMoney(usd, currency.value, { exact: true });
}

/** Reads the collector's state now, and then every few seconds, whatever the page's own refresh rate. */
export async function watchCollector(): Promise<void> {
  if (pageVisible.value || !status.value) {
    const [state, rates, user] = await Promise.allSettled([
      poll("/status", TIMEOUT_MS),
      poll("/pricing/currencies", TIMEOUT_MS),
      poll("/session", TIMEOUT_MS),
    ]);
    if (user.status === "fulfilled") {
      if (JSON.stringify(user.value) !== JSON.stringify(session.peek())) session.value = user.value;
    } else if (session.peek()?.via === "session" && user.reason instanceof ApiError && user.reason.status === 401) {
      location.reload(); // the same address now has the sign-in page
    }
    if (rates.status === "fulfilled") currencies.value = rates.value;
    if (state.status === "fulfilled") status.value = state.value;
    if (state.status === "fulfilled" && statusError.value) refresh();
    statusError.value = state.status === "rejected" ? asError(state.reason) : undefined;
  }
  setTimeout(watchCollector, POLL_MS);
}
