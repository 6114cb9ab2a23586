import { useState } from "preact/hooks";
import { useAction } from "./useAction";
import { type Loaded, useLoad } from "./useLoad";

export interface Page<T> {
  rows: T[];
  cursor: string;
  /** The turns that the filter may have missed, as the first page gives them. */
  cutTurns?: number;
}

export type PageLoader<T> = (cursor: string | undefined) => Promise<Page<T>>;

export interface Pages<T> extends Loaded<T[]> {
  /** When the first page was asked for, by performance.now(). */
  askedAt: number;
  cutTurns?: number;
  /** Absent at the end of the list. */
  more?: () => void;
  /** Present once more pages were read: it goes back to the first page, which refreshes. */
  restart?: () => void;
  busy: boolean;
}

const MAX_EMPTY_PAGES = 20;

// A search answers with an empty page and a cursor when it has scanned its share without a match.
async function nextRows<T>(load: PageLoader<T>, cursor: string | undefined): Promise<Page<T>> {
  let page = await load(cursor);
  for (let empty = 1; page.rows.length === 0 && page.cursor && empty < MAX_EMPTY_PAGES; empty++) {
    page = { ...(await load(page.cursor)), cutTurns: page.cutTurns };
  }
  return page;
}

/** A list read by cursor. It refreshes until a second page is read, and from then on holds still. */
export function usePages<T>(load: PageLoader<T>, question: unknown): Pages<T> {
  const key = JSON.stringify(question);
  const [extended, setExtended] = useState<(Page<T> & { key: string; askedAt: number }) | undefined>(undefined);
  if (extended && extended.key !== key) setExtended(undefined);
  const action = useAction();
  const first = useLoad(async () => {
    const askedAt = performance.now();
    return { ...(await nextRows(load, undefined)), askedAt };
  }, question);

  const list = extended?.key === key ? extended : first.data;
  const more = () =>
    action.run(async () => {
      if (!list) return;
      const page = await nextRows(load, list.cursor);
      setExtended({ key, askedAt: list.askedAt, rows: [...list.rows, ...page.rows], cursor: page.cursor });
    });

  return {
    data: list?.rows,
    error: first.error ?? action.error,
    stale: first.stale,
    askedAt: list?.askedAt ?? 0,
    cutTurns: first.data?.cutTurns,
    more: list?.cursor && !first.stale ? more : undefined,
    restart: list && list === extended ? () => setExtended(undefined) : undefined,
    busy: action.busy,
  };
}
