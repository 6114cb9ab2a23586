import type { ComponentChildren } from "preact";
import { filterParams, pageFilter, usePageFilter } from "../filter/address";
import { FilterBox } from "../filter/FilterBox";
import { SavedViews } from "../filter/SavedViews";
import { type Params, setParams } from "../state/location";

interface Props {
  /** What a saved view must hold although the address leaves it out. */
  implied?: Params;
  children?: ComponentChildren;
}

/** The filter that selects the page's turns, and the saved views. Children go between them. */
export function FilterBar({ implied, children }: Props) {
  usePageFilter();
  return (
    <div class="filter-bar row wrap">
      <FilterBox
        label="Filter"
        value={pageFilter()}
        onChange={(filter, refines) => setParams(filterParams(filter), { replace: refines })}
      />
      {children}
      <SavedViews implied={implied} />
    </div>
  );
}
