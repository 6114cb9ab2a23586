import type { ComponentChildren, InputHTMLAttributes } from "preact";
import { useId } from "preact/hooks";
import { ApiError } from "../api/client";

interface FieldProps {
  label: string;
  /** The member of the request that the field fills, so that an error about it marks the field. */
  name: string;
  help?: string;
  error?: Error;
}

export function Field({ label, name, help, error, ...input }: FieldProps & InputHTMLAttributes<HTMLInputElement>) {
  const id = useId();
  return (
    <div class="field">
      <label class="field-label" for={id}>
        {label}
      </label>
      <input
        class="input"
        id={id}
        name={name}
        autocomplete="off"
        spellcheck={false}
        aria-invalid={error instanceof ApiError && error.field === name}
        aria-describedby={help && `${id}-help`}
        {...input}
      />
      {help && (
        <span class="field-help" id={`${id}-help`}>
          {help}
        </span>
      )}
    </div>
  );
}

/** A form's fields by name, trimmed. An empty one is absent. */
export type Values = Record<string, string | undefined>;

interface FormProps {
  onSubmit: (values: Values) => void;
  class?: string;
  children: ComponentChildren;
}

export function Form({ onSubmit, class: className = "stack", children }: FormProps) {
  return (
    <form
      class={className}
      onSubmit={(event) => {
        event.preventDefault();
        const entries = [...new FormData(event.currentTarget)];
        onSubmit(Object.fromEntries(entries.map(([name, value]) => [name, String(value).trim() || undefined])));
      }}
    >
      {children}
    </form>
  );
}
