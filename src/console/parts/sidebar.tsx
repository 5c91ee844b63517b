import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';

const STEPS: Readonly<Record<string, number>> = { ArrowDown: 1, ArrowUp: -1 };

/** The arrow keys move from the search field through the items. */
function moveFocus(event: KeyboardEvent): void {
  const step = STEPS[event.key];
  if (step === undefined) return;
  const stops = [...(event.currentTarget as Element).querySelectorAll<HTMLElement>('input[type=search], .item')];
  event.preventDefault();
  stops[stops.indexOf(event.target as HTMLElement) + step]?.focus();
}

interface SidebarProps {
  readonly label: string;
  readonly wide?: boolean;
  readonly tools: ComponentChildren;
  readonly footer: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Sidebar({ label, wide, tools, footer, children }: SidebarProps): VNode {
  return (
    <nav class={`sidebar ${wide ? 'wide' : ''}`} aria-label={label} onKeyDown={moveFocus}>
      <div class="bar">{tools}</div>
      <div class="items">{children}</div>
      <div class="bar foot">{footer}</div>
    </nav>
  );
}

export function Item({
  href,
  current,
  children,
}: {
  href: string;
  current: boolean;
  children: ComponentChildren;
}): VNode {
  const element = useRef<HTMLAnchorElement>(null);
  useEffect(() => {
    if (current && location.hash.startsWith(href)) element.current?.scrollIntoView({ block: 'nearest' });
  }, [current]);
  return (
    <a ref={element} class="item" href={href} aria-current={current ? 'true' : undefined}>
      {children}
    </a>
  );
}
