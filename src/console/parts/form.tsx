import type { ComponentChildren, VNode } from 'preact';

/** Ctrl+Enter or ⌘+Enter submits it, also from a text area. */
export function Form(props: { class: string; onSubmit(): void; children: ComponentChildren }): VNode {
  const submit = (event: Event): void => {
    event.preventDefault();
    props.onSubmit();
  };
  return (
    <form
      class={props.class}
      onSubmit={submit}
      onKeyDown={(event): void => {
        if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) submit(event);
      }}
    >
      {props.children}
    </form>
  );
}

interface TextProps {
  readonly label: string;
  readonly value: string;
  readonly placeholder?: string;
  onChange(value: string): void;
}

export function TextInput({ label, onChange, search, ...rest }: TextProps & { search?: boolean }): VNode {
  return (
    <input
      {...rest}
      {...(search ? ({ type: 'search' } as const) : ({ type: 'text' } as const))}
      aria-label={label}
      autocomplete="off"
      spellcheck={false}
      onInput={(event): void => onChange(event.currentTarget.value)}
    />
  );
}

export function TextArea({ label, onChange, ...rest }: TextProps & { rows?: number }): VNode {
  return (
    <textarea
      {...rest}
      aria-label={label}
      spellcheck={false}
      onInput={(event): void => onChange(event.currentTarget.value)}
    />
  );
}

export function Select({
  label,
  value,
  onChange,
  choices,
}: TextProps & { choices: Readonly<Record<string, string>> }): VNode {
  return (
    <select aria-label={label} value={value} onChange={(event): void => onChange(event.currentTarget.value)}>
      {Object.entries(choices).map(([key, text]) => (
        <option key={key} value={key}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function Checkbox({
  label,
  checked,
  onChange,
}: {
  label: string;
  checked: boolean;
  onChange(checked: boolean): void;
}): VNode {
  return (
    <label class="check">
      <input type="checkbox" checked={checked} onChange={(event): void => onChange(event.currentTarget.checked)} />
      {label}
    </label>
  );
}
