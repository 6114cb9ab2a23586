import { Bot, type LucideIcon, Settings2, User, Wrench } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Schemas } from "../api/types";
import { Badge } from "./Badge";
import { LongText } from "./Text";

type Content = Schemas["Message"];

const ICONS: Record<Content["role"], LucideIcon> = { system: Settings2, user: User, assistant: Bot, tool: Wrench };

interface Props {
  message: Content;
  /** Shown in the place of the message's text. */
  text?: ComponentChildren;
  /** What to show beside a request for a tool. */
  aboutRequest?: (request: Schemas["ToolRequest"]) => ComponentChildren;
  /** They go in the heading. */
  children?: ComponentChildren;
}

export function Message({ message, text: instead, aboutRequest, children }: Props) {
  const { role, text, reasoning, tool_calls = [], tool_name, attachments = [], omitted } = message;
  const Icon = ICONS[role];
  return (
    <li class={`message from-${role}`}>
      <span class="message-icon">
        <Icon size={14} />
      </span>
      <div class="message-body">
        <div class="message-header row wrap">
          <strong class="message-role">{role}</strong>
          {tool_name && <span class="mono truncate">{tool_name}</span>}
          {children}
        </div>
        {reasoning && (
          <details class="muted">
            <summary>Reasoning</summary>
            <LongText text={reasoning} markdown />
          </details>
        )}
        {instead ??
          (text && (
            <LongText
              text={text}
              code={role === "tool"}
              markdown
              limit={role === "user" || role === "assistant" ? 2400 : 320}
            />
          ))}
        {omitted && !text && <p class="muted">Content was not captured, or has expired.</p>}
        {attachments.length > 0 && (
          <div class="row wrap">
            {attachments.map((kind, index) => (
              <Badge key={index}>{kind}</Badge>
            ))}
          </div>
        )}
        {tool_calls.map((call, index) => (
          <div class="tool-request" key={index}>
            <div class="row">
              <Wrench size={12} class="muted" />
              <span class="mono truncate">{call.name}</span>
              {aboutRequest?.(call)}
            </div>
            {call.arguments && <LongText text={call.arguments} code limit={320} />}
          </div>
        ))}
      </div>
    </li>
  );
}
