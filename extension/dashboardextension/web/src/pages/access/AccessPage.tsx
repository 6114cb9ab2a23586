import { Plus, Trash2 } from "lucide-preact";
import { useState } from "preact/hooks";
import { get, remove } from "../../api/client";
import type { Schemas } from "../../api/types";
import { useAction } from "../../api/useAction";
import { useLoad } from "../../api/useLoad";
import { Badge } from "../../components/Badge";
import { Card } from "../../components/Card";
import { IconButton } from "../../components/Controls";
import { Await, Banner, ErrorBanner, Placeholder } from "../../components/Feedback";
import { Dialog } from "../../components/Overlay";
import { type Column, Table } from "../../components/Table";
import { Name, Time } from "../../components/Text";
import { describeGrant, session } from "../../state/session";
import { TokenDialog } from "./TokenDialog";

type Token = Schemas["Token"];

function RevokeDialog({ token, onClose }: { token: Token; onClose: () => void }) {
  const { busy, error, run } = useAction();
  const revoke = () => run(() => remove("/tokens", { id: token.id }).then(onClose));
  return (
    <Dialog title="Revoke this token?" onClose={onClose}>
      <p>
        Whatever uses <Name value={token.name} /> can no longer {token.use}. This cannot be undone.
      </p>
      <ErrorBanner error={error} />
      <div class="row">
        <button type="button" class="button push" onClick={onClose}>
          Cancel
        </button>
        <button type="button" class="button primary" disabled={busy} onClick={revoke}>
          Revoke
        </button>
      </div>
    </Dialog>
  );
}

function Expiry({ expires, expired }: Token) {
  if (expired) return <Badge tone="bad">expired</Badge>;
  return expires ? (
    <time dateTime={expires}>{new Date(expires).toLocaleString()}</time>
  ) : (
    <span class="muted">never</span>
  );
}

export function AccessPage() {
  const [making, setMaking] = useState(false);
  const [revoking, setRevoking] = useState<Token | undefined>(undefined);
  const columns: Column<Token>[] = [
    { title: "Name", main: true, cell: ({ name }) => <Name value={name} /> },
    {
      title: "Allows",
      cell: (token) => (token.use === "send" ? `sends as ${token.tenant ?? "any tenant"}` : describeGrant(token)),
    },
    { title: "Expires", secondary: true, cell: (token) => <Expiry {...token} /> },
    { title: "Made", secondary: true, cell: ({ created }) => <Time value={created} /> },
    { title: "By", secondary: true, cell: ({ created_by }) => <Name value={created_by} /> },
    { title: "Id", secondary: true, cell: ({ id }) => <span class="mono">{id}</span> },
    {
      title: "Revoke",
      numeric: true,
      cell: (token) => <IconButton icon={Trash2} label={`Revoke ${token.name}`} onClick={() => setRevoking(token)} />,
    },
  ];
  const add = (
    <button type="button" class="button small primary" onClick={() => setMaking(true)}>
      <Plus size={13} />
      Make a token
    </button>
  );
  return (
    <>
      {session.value?.via === "nothing" && (
        <Banner tone="info">
          This dashboard asks for no credentials, so a reading token keeps nobody out. docs/access.md shows how to add
          signing in and roles, and how to have senders need a token.
        </Banner>
      )}
      <Card
        title="Tokens"
        subtitle="for scripts, MCP clients and senders; people are in the config"
        actions={add}
        flush
      >
        <Await loaded={useLoad(() => get("/tokens"))}>
          {({ tokens }) =>
            tokens.length > 0 ? (
              <Table label="Tokens" columns={columns} rows={tokens} rowKey={({ id }) => id} />
            ) : (
              <Placeholder>None yet.</Placeholder>
            )
          }
        </Await>
      </Card>
      {making && <TokenDialog onClose={() => setMaking(false)} />}
      {revoking && <RevokeDialog token={revoking} onClose={() => setRevoking(undefined)} />}
    </>
  );
}
