import { Bookmark, Trash2 } from "lucide-preact";
import { useState } from "preact/hooks";
import { CopyButton, IconButton } from "../components/Controls";
import { Banner } from "../components/Feedback";
import { Field, Form } from "../components/Form";
import { Menu } from "../components/Overlay";
import { type Params, path, search } from "../state/location";
import { preference } from "../state/preference";
import { ROOT } from "../state/root";
import { fixedRange, windowId } from "../state/scope";
import { NO_TURN } from "../turns/address";

const MAX_VIEWS = 100;

interface SavedView {
  name: string;
  /** A path with its query, from the dashboard's root. */
  address: string;
}

function isView(stored: Partial<SavedView> | null): stored is SavedView {
  return typeof stored?.name === "string" && typeof stored.address === "string" && /^\/\w/.test(stored.address);
}

const views = preference("views", (stored) => (Array.isArray(stored) ? stored.filter(isView) : []));

/** The page's address with what it leaves to defaults spelled out, so that it shows the same later or to others. */
export function viewAddress(implied?: Params): string {
  const sliding = fixedRange.value ? undefined : windowId.value;
  const params = { ...Object.fromEntries(search.value), window: sliding, ...implied, ...NO_TURN, beside: undefined };
  const query = new URLSearchParams(Object.entries(params).filter((entry) => entry[1] !== undefined) as string[][]);
  query.sort();
  return `${path.value === "/" ? "/overview" : path.value}?${query}`;
}

export function linkTo(address: string): string {
  return window.location.origin + ROOT + address;
}

/** Pages with their filter, time and columns, under names that this browser keeps. */
export function SavedViews({ implied }: { implied?: Params }) {
  const [failure, setFailure] = useState("");
  const saved = views.current.value;
  const address = viewAddress(implied);
  const current = saved.find((view) => view.address === address);

  function save(name: string, close: () => void): void {
    const others = saved.filter((view) => view.name !== name);
    if (others.length >= MAX_VIEWS) setFailure(`There is room for ${MAX_VIEWS} views. Delete one first.`);
    else if (views.set([...others, { name, address }].sort((a, b) => a.name.localeCompare(b.name)))) close();
    else setFailure("This browser stores nothing for the page, so the view lasts only until the tab is closed.");
  }

  const trigger = (
    <>
      <Bookmark size={14} fill={current ? "currentColor" : "none"} />
      <span class="truncate view-name">{current?.name ?? "Views"}</span>
    </>
  );
  return (
    <Menu label="Saved views" trigger={trigger} end>
      {(close) => (
        <>
          <ul class="menu-list">
            {saved.map((view) => (
              <li class="menu-row row" key={view.name}>
                <a class="menu-item truncate" href={ROOT + view.address} onClick={close}>
                  <span class="truncate">{view.name}</span>
                  <span class="muted">{/\w+/.exec(view.address)}</span>
                </a>
                <CopyButton text={linkTo(view.address)} label={`Copy a link to ${view.name}`} />
                <IconButton
                  icon={Trash2}
                  label={`Delete ${view.name}`}
                  onClick={() => views.set(saved.filter((other) => other !== view))}
                />
              </li>
            ))}
            {saved.length === 0 && <li class="menu-item muted">No views yet</li>}
          </ul>
          <Form class="menu-form stack" onSubmit={({ name }) => name && save(name, close)}>
            <Field
              label="Save this view as"
              name="name"
              required
              maxLength={80}
              help="This browser keeps it. The same name replaces it."
            />
            {failure && <Banner tone="warn">{failure}</Banner>}
            <div class="row">
              <CopyButton text={linkTo(address)} label="Copy link" spelled />
              <button type="submit" class="button primary push">
                Save view
              </button>
            </div>
          </Form>
        </>
      )}
    </Menu>
  );
}
