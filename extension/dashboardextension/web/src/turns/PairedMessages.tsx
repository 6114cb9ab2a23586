import { useMemo } from "preact/hooks";
import type { Schemas } from "../api/types";
import { Badge } from "../components/Badge";
import { Card } from "../components/Card";
import { Placeholder } from "../components/Feedback";
import { Message } from "../components/Message";
import { TextSwitch } from "../components/TextSwitch";
import { WordDiff } from "../components/WordDiff";
import { param, setParams } from "../state/location";
import { type MessagePair, pairMessages, saySame } from "./pairing";

function Row({ pair, marked }: { pair: MessagePair; marked: boolean }) {
  const [a, b] = [pair[0]?.text, pair[1]?.text];
  const compared = marked && a !== undefined && b !== undefined && a !== b;
  const same = saySame(pair);
  return (
    <div class="message-pair">
      {pair.slice(0, same ? 1 : 2).map((message, side) => (
        <ol class="messages" key={side}>
          {message && (
            <Message message={message} text={compared ? <WordDiff a={a} b={b} only={side ? "b" : "a"} /> : undefined}>
              {same && <Badge>the same in both</Badge>}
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
