import { useEffect, useState } from "preact/hooks";
import { refreshedAt } from "../state/refresh";

export interface Loaded<T> {
  data?: T;
  error?: Error;
  /** The data answers an earlier question, and is shown until the new answer comes. */
  stale?: boolean;
}

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

/** Loads at each refresh, and whenever the question, which may be any JSON value, changes. */
export function useLoad<T>(load: () => Promise<T>, question: unknown = null): Loaded<T> {
  const key = JSON.stringify(question);
  const [state, setState] = useState<Loaded<T> & { key?: string }>({});

  useEffect(() => {
    let current = true;
    load().then(
      (data) => current && setState({ key, data }),
      // A failed refresh keeps what was known; a failed new question does not.
      (thrown) =>
        current &&
        setState((last) => ({ key, error: asError(thrown), data: last.key === key ? last.data : undefined })),
    );
    return () => {
      current = false;
    };
  }, [key, refreshedAt.value]);

  return state.key === key ? state : { data: state.data, stale: true };
}
