import { useState } from "preact/hooks";
import { asError } from "./useLoad";

export interface Action {
  busy: boolean;
  error: Error | undefined;
  run: (work: () => Promise<unknown>) => Promise<void>;
}

/** Tracks a request that the user started. */
export function useAction(): Action {
  const [busy, setBusy] = useState(false);
  const [error, setError] = useState<Error | undefined>(undefined);

  async function run(work: () => Promise<unknown>): Promise<void> {
    setBusy(true);
    setError(undefined);
    try {
      await work();
    } catch (thrown) {
      setError(asError(thrown));
    } finally {
      setBusy(false);
    }
  }

  return { busy, error, run };
}
