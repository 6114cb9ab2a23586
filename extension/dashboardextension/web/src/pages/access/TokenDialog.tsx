import { useState } from "preact/hooks";
import { post } from "../../api/client";
import type { Schemas } from "../../api/types";
import { useAction } from "../../api/useAction";
import { Segmented } from "../../components/Controls";
import { ErrorBanner } from "../../components/Feedback";
import { Field, Form, type Values } from "../../components/Form";
import { Dialog } from "../../components/Overlay";
import { Snippet } from "../../components/Text";
import { ROLES, type Role } from "../../state/session";

type Token = Schemas["Token"];

const USES = [
  { id: "read", label: "Read" },
  { id: "send", label: "Send" },
] as const;

const ROLE_HELP: Record<Role, string> = {
  analyst: "Reads figures, and no content.",
  viewer: "Reads figures and content.",
  editor: "Reads all, and writes scores and datasets.",
  admin: "Also sets prices, erases, and makes tokens.",
};

function names(text: string | undefined): string[] | undefined {
  return text
    ?.split(",")
    .map((name) => name.trim())
    .filter(Boolean);
}

function Made({ token: { secret = "", use }, onClose }: { token: Token; onClose: () => void }) {
  const setting =
    use === "send" ? `OTEL_EXPORTER_OTLP_HEADERS=Authorization=Bearer%20${secret}` : `Authorization: Bearer ${secret}`;
  return (
    <>
      <p>Copy it now. Only its hash is kept, so it cannot be shown again.</p>
      <Snippet title="Token" text={secret} />
      <Snippet title={use === "send" ? "For an SDK" : "For the API and /mcp"} text={setting} />
      <div class="row">
        <button type="button" class="button primary push" onClick={onClose}>
          Done
        </button>
      </div>
    </>
  );
}

function Draft({ onMade, onClose }: { onMade: (token: Token) => void; onClose: () => void }) {
  const { busy, error, run } = useAction();
  const [use, setUse] = useState<Token["use"]>("read");
  const [role, setRole] = useState<Role>("analyst");
  const make = ({ name = "", tenant, tenants, services, expires }: Values) => {
    const scope = use === "send" ? { tenant } : { role, tenants: names(tenants), services: names(services) };
    return run(() => post("/tokens", { name, use, expires, ...scope }).then(onMade));
  };
  return (
    <Form onSubmit={make}>
      <Field label="Name" name="name" help="What will use it." error={error} required autofocus />
      <div class="row">
        <Segmented label="Use" choices={USES} value={use} onChange={setUse} />
      </div>
      {use === "send" ? (
        <Field
          key="send"
          label="Tenant"
          name="tenant"
          help="All that it sends is this tenant's. Left empty, the sender may name any."
          error={error}
        />
      ) : (
        <>
          <div class="row wrap">
            <Segmented label="Role" choices={ROLES.map((id) => ({ id, label: id }))} value={role} onChange={setRole} />
            <span class="muted">{ROLE_HELP[role]}</span>
          </div>
          <Field label="Tenants" name="tenants" help="With commas between. Left empty, all." error={error} />
          <Field label="Services" name="services" help="With commas between. Left empty, all." error={error} />
        </>
      )}
      <Field label="Expires" name="expires" help="A date, or a time such as 90d. Left empty, never." error={error} />
      <ErrorBanner error={error} />
      <div class="row">
        <button type="button" class="button push" onClick={onClose}>
          Cancel
        </button>
        <button type="submit" class="button primary" disabled={busy}>
          Make token
        </button>
      </div>
    </Form>
  );
}

export function TokenDialog({ onClose }: { onClose: () => void }) {
  const [made, setMade] = useState<Token | undefined>(undefined);
  return (
    <Dialog title={made ? "Your token" : "Make a token"} onClose={onClose}>
      {made ? <Made token={made} onClose={onClose} /> : <Draft onMade={setMade} onClose={onClose} />}
    </Dialog>
  );
}
