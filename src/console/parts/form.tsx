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

interface SwitchProps extends TextProps {
  /** Each value, with its text. */
  readonly choices: readonly (readonly [string, string])[];
  /** It has left its usual value, which must not go unnoticed. */
  readonly isMarked?: boolean;
}

/** A choice in the top bar, of what the whole page shows. */
export function Switch({ label, value, choices, isMarked, onChange }: SwitchProps): VNode {
  return (
    <span class={`switch ${isMarked ? 'marked' : ''}`}>
      <span aria-hidden="true">{label}</span>
      <select aria-label={label} value={value} onChange={(event): void => onChange(event.currentTarget.value)}>
        {choices.map(([key, text]) => (
          <option key={key} value={key}>
            {text}
          </option>
        ))}
      </select>
    </span>
  );
}

interface CheckboxProps {
  readonly label: string;
  /** For a screen reader, where the label says too little by itself. */
  readonly name?: string;
  readonly checked: boolean;
  onChange(checked: boolean): void;
}

export function Checkbox({ label, name, checked, onChange }: CheckboxProps): VNode {
  return (
    <label class="check">
      <input
        type="checkbox"
        aria-label={name}
        checked={checked}
        onChange={(event): void => onChange(event.currentTarget.checked)}
      />
      {label}
    </label>
  );
}
