import { type ChangeObject, diffWordsWithSpace } from "diff";
import { useMemo } from "preact/hooks";
import type { Schemas } from "../api/types";
import { Badge } from "../components/Badge";
import { Card } from "../components/Card";
import { Placeholder } from "../components/Feedback";
import { Message } from "../components/Message";
import { TextSwitch } from "../components/TextSwitch";
import { param, setParams } from "../state/location";
import { type MessagePair, pairMessages, saySame } from "./pairing";

const MAX_EDITS = 1000;

function Changes({ changes, side }: { changes: ChangeObject<string>[]; side: number }) {
  return (
    <pre class="prose" dir="auto">
      {changes.map(({ value, added, removed }, index) => {
        if (removed) return side === 0 && <del key={index}>{value}</del>;
        if (added) return side === 1 && <ins key={index}>{value}</ins>;
        return value;
      })}
    </pre>
  );
}

function Row({ pair, marked }: { pair: MessagePair; marked: boolean }) {
  const [a, b] = [pair[0]?.text, pair[1]?.text];
  const compared = marked && a !== undefined && b !== undefined && a !== b;
  const changes = useMemo(
    () => (compared ? diffWordsWithSpace(a, b, { maxEditLength: MAX_EDITS }) : undefined),
    [a, b, compared],
  );
  const same = saySame(pair);
  return (
    <div class="message-pair">
      {pair.slice(0, same ? 1 : 2).map((message, side) => (
        <ol class="messages" key={side}>
          {message && (
            <Message message={message} text={changes && <Changes changes={changes} side={side} />}>
              {same && <Badge>the same in both</Badge>}
              {compared && !changes && <Badge>too different to mark</Badge>}
            </Message>
          )}
        </ol>
      ))}
    </div>
  );
}

export function PairedMessages({ a, b }: { a: Schemas["Message"][]; b: Schemas["Message"][] }) {
  const pairs = useMemo(() => pairMessages(a, b), [a, b]);
  const marked = param("changes") === "true";
  const actions = (
    <>
      <button
        type="button"
        class="button"
        aria-pressed={marked}
        onClick={() => setParams({ changes: marked ? undefined : "true" }, { replace: true })}
      >
        Mark changed words
      </button>
      <TextSwitch />
    </>
  );
  return (
    <Card title="Messages" actions={actions} flush>
      {pairs.length === 0 && <Placeholder>No messages are stored.</Placeholder>}
      {pairs.map((pair, index) => (
        <Row key={index} pair={pair} marked={marked} />
      ))}
    </Card>
  );
}
