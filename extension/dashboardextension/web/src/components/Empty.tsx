import { Inbox, type LucideIcon, SearchX } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { ago } from "../format/time";
import { Senders } from "../senders/Senders";
import { here } from "../state/location";
import { scope, windowParams } from "../state/scope";
import { ALL_TIME } from "../state/windows";
import type { Feed } from "../views/feeds";
import { Snippet } from "./Text";

interface Props {
  icon?: LucideIcon;
  title: string;
  text: string;
  children?: ComponentChildren;
}

export function Empty({ icon: Icon = Inbox, title, text, children }: Props) {
  return (
    <section class="card empty">
      <span class="empty-icon">
        <Icon size={22} />
      </span>
      <h2>{title}</h2>
      <p>{text}</p>
      {children && <div class="empty-actions stack">{children}</div>}
    </section>
  );
}

interface FeedProps {
  feed: Feed;
  /** The time of the newest row in all history, if there is any. */
  last?: string;
  /** The parameters of the address that narrow the view. */
  filters?: string[];
}

/** Says why a view is empty, and how to feed it. */
export function HowToFeed({ feed, last, filters: active = [] }: FeedProps) {
  const showAll = scope.value.period.from && (
    <a class="button" href={here(windowParams(ALL_TIME))}>
      Show all time
    </a>
  );
  if (!last) {
    return (
      <Empty title={`No ${feed.noun} yet`} text={feed.text}>
        {feed.offersSenders && <Senders />}
        {feed.snippets().map((snippet) => (
          <Snippet key={snippet.title} {...snippet} />
        ))}
      </Empty>
    );
  }
  return (
    <Empty
      icon={SearchX}
      title={active.length > 0 ? `No ${feed.noun} match` : `No ${feed.noun} in this window`}
      text={`The newest of all came ${ago(last)}.`}
    >
      <div class="row">
        {active.length > 0 && (
          <a class="button" href={here(Object.fromEntries(active.map((name) => [name, undefined])))}>
            Clear filters
          </a>
        )}
        {showAll}
      </div>
    </Empty>
  );
}
