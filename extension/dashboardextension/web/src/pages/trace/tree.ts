interface Linked {
  span_id: string;
  parent_span_id?: string;
}

export interface TreeRow<S> {
  span: S;
  depth: number;
  /** The index of the parent's row, or -1. */
  parent: number;
  /** The rows beneath it, which follow it directly. */
  descendants: number;
}

/**
 * Lists spans depth first, siblings in the given order. A span whose parent is missing is a root, and so is
 * the first of a cycle. It does not recurse, since a trace may be thousands of spans deep.
 */
export function buildTree<S extends Linked>(spans: readonly S[]): TreeRow<S>[] {
  const ids = new Set(spans.map(({ span_id }) => span_id));
  const children = new Map<string | undefined, S[]>();
  for (const span of spans) {
    const parent = ids.has(span.parent_span_id ?? "") ? span.parent_span_id : undefined;
    const siblings = children.get(parent) ?? [];
    siblings.push(span);
    children.set(parent, siblings);
  }

  const rows: TreeRow<S>[] = [];
  const placed = new Set<S>();
  for (const root of [...(children.get(undefined) ?? []), ...spans]) {
    const stack = [{ span: root, depth: 0, parent: -1, descendants: 0 }];
    for (let row = stack.pop(); row; row = stack.pop()) {
      if (placed.has(row.span)) continue;
      placed.add(row.span);
      const parent = rows.push(row) - 1;
      for (const span of (children.get(row.span.span_id) ?? []).toReversed()) {
        stack.push({ span, depth: row.depth + 1, parent, descendants: 0 });
      }
    }
  }
  for (const row of rows.toReversed()) {
    const parent = rows[row.parent];
    if (parent) parent.descendants += row.descendants + 1;
  }
  return rows;
}

/** The rows that no collapsed row hides. */
export function unfolded<S extends Linked>(rows: readonly TreeRow<S>[], collapsed: ReadonlySet<string>): TreeRow<S>[] {
  const shown: TreeRow<S>[] = [];
  for (let index = 0, row = rows[0]; row; row = rows[index]) {
    shown.push(row);
    index += 1 + (collapsed.has(row.span.span_id) ? row.descendants : 0);
  }
  return shown;
}
