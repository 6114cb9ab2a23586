import { Lock, LogOut } from "lucide-preact";
import { Empty } from "../components/Empty";
import { Banner } from "../components/Feedback";
import { ROOT } from "../state/root";
import { describeGrant, type Need, session } from "../state/session";

/** Who is signed in, for the foot of the navigation. */
export function Account() {
  const user = session.value;
  if (!user || user.via === "nothing") return null;
  const grant = describeGrant(user);
  return (
    <section class="account row" aria-label="Signed in">
      <div class="fill">
        <p class="truncate" title={user.name}>
          <bdi>{user.name}</bdi>
        </p>
        <p class="truncate muted" title={grant}>
          {grant}
        </p>
      </div>
      {user.via === "session" && (
        <form method="post" action={`${ROOT}/sign-out`}>
          <button type="submit" class="button square quiet small" aria-label="Sign out" title="Sign out">
            <LogOut size={14} />
          </button>
        </form>
      )}
    </section>
  );
}

export function ExposedBanner() {
  if (!session.value?.exposed) return null;
  return (
    <Banner tone="warn">
      <strong>Whoever can reach this dashboard is an admin.</strong> It listens beyond localhost and asks for no
      password. docs/access.md shows how to add one.
    </Banner>
  );
}

export function NotAllowed({ need }: { need: Need }) {
  const needed = need === "owner" ? "an admin of all tenants and services" : `the role ${need}`;
  const own = session.value && describeGrant(session.value);
  return <Empty icon={Lock} title="Not for your role" text={`This page needs ${needed}. Yours is ${own}.`} />;
}
