import { Snippet } from "../components/Text";
import { otlpEndpoint } from "../state/collector";
import { param, setParams } from "../state/location";
import groups from "./senders.json";

const SENDERS = groups.flatMap(({ senders }) => senders);

/** The lines to copy for each SDK and coding agent, with this collector's address. */
export function Senders() {
  const current = SENDERS.find(({ id }) => id === param("sender")) ?? SENDERS[0];
  return (
    <>
      {groups.map(({ name, senders }) => (
        <fieldset key={name} class="senders">
          <legend>{name}</legend>
          {senders.map((sender) => (
            <button
              type="button"
              class="button small"
              key={sender.id}
              aria-pressed={sender === current}
              onClick={() => setParams({ sender: sender.id }, { replace: true })}
            >
              {sender.name}
            </button>
          ))}
        </fieldset>
      ))}
      {current?.steps.map(({ title, lines }) => (
        <Snippet key={title} title={title} text={lines.join("\n").replaceAll("{endpoint}", otlpEndpoint.value)} />
      ))}
    </>
  );
}
