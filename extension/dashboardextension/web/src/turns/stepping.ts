// The drawer steps through the list that its turn is in.
import { computed, signal } from "@preact/signals";
import { useEffect, useId } from "preact/hooks";
import { navigate } from "../state/location";
import { openTurn, turnHref } from "./address";

const lists = signal<Record<string, string[] | undefined>>({});

/** Offers a list's turns to the drawer. `more` is called when the drawer reaches the last. */
export function useStepping(traceIds: string[], more?: () => void): void {
  const key = useId();
  useEffect(() => {
    lists.value = { ...lists.value, [key]: [...new Set(traceIds)] };
    return () => {
      const { [key]: _, ...others } = lists.value;
      lists.value = others;
    };
  }, [traceIds.join()]);

  const atEnd = openTurn.value !== undefined && openTurn.value === traceIds.at(-1);
  useEffect(() => {
    if (atEnd) more?.();
  }, [atEnd]);
}

/** Where the open turn is in its list. */
export const place = computed(() => {
  const id = openTurn.value ?? "";
  const list = Object.values(lists.value).find((ids) => ids?.includes(id));
  return list && { list, index: list.indexOf(id) };
});

export function stepTurn(by: 1 | -1): void {
  const next = place.value?.list[place.value.index + by];
  if (next) navigate(turnHref(next), { replace: true });
}
