import { useEffect, useState } from "preact/hooks";
import { pageVisible, refresh } from "../state/refresh";

export interface Arrival<T> {
  row: T;
  /** By performance.now(). */
  at: number;
}

export interface Stream<T> {
  /** Oldest first. */
  arrivals: Arrival<T>[];
  connected: boolean;
}

const MAX_ARRIVALS = 500;
const PAINT_EVERY_MS = 250;
const RETRY_MS = 3000;
const MIN_CATCH_UP_MS = 5000;

/**
 * Follows server-sent events, and keeps the newest few hundred. The page is refreshed whenever events
 * may have been missed. A hidden tab lets go of its stream, as browsers allow few connections to a host.
 */
export function useStream<T>(href: string | undefined, event: string): Stream<T> {
  const [state, setState] = useState<Stream<T> & { href?: string }>({ arrivals: [], connected: false });
  const visible = pageVisible.value;

  useEffect(() => {
    setState({ href, arrivals: [], connected: false });
    if (!href || !visible) return undefined;
    let source: EventSource;
    let retry: number | undefined;
    let waiting: Arrival<T>[] = [];
    let missed = false;
    let caughtUpAt = -MIN_CATCH_UP_MS;

    const connect = () => {
      source = new EventSource(href);
      source.onopen = () => {
        missed = true;
        setState((last) => ({ ...last, connected: true }));
      };
      source.onerror = () => {
        source.close();
        setState((last) => ({ ...last, connected: false }));
        retry = window.setTimeout(connect, RETRY_MS);
      };
      source.addEventListener("lagged", () => {
        missed = true;
      });
      source.addEventListener(event, ({ data }: MessageEvent<string>) => {
        waiting.push({ row: JSON.parse(data), at: performance.now() });
      });
    };
    connect();

    const painter = window.setInterval(() => {
      if (missed && performance.now() - caughtUpAt >= MIN_CATCH_UP_MS) {
        missed = false;
        caughtUpAt = performance.now();
        refresh();
      }
      if (waiting.length === 0) return;
      const batch = waiting;
      waiting = [];
      setState((last) => ({ ...last, arrivals: last.arrivals.concat(batch).slice(-MAX_ARRIVALS) }));
    }, PAINT_EVERY_MS);

    return () => {
      source.close();
      clearTimeout(retry);
      clearInterval(painter);
    };
  }, [href, event, visible]);

  return state.href === href ? state : { arrivals: [], connected: false };
}
