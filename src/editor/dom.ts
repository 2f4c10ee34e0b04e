// Helpers that build and update elements.
// Text only ever enters the page as text nodes and attribute values, so a name can't become markup.

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The form has no #${id}`);
  return found as Type;
}

/** `name` is one of Font Awesome 4, which Node-RED ships. */
export const icon = (name: string): HTMLElement => element('i', { class: `fa fa-${name}`, 'aria-hidden': 'true' });

export function iconButton(iconName: string, label: string, onClick: () => void): HTMLButtonElement {
  const attributes = { type: 'button', class: 'red-ui-button red-ui-button-small', title: label, 'aria-label': label };
  const button = element('button', attributes, icon(iconName));
  button.addEventListener('click', onClick);
  return button;
}

export function textButton(text: string, onClick: () => void): HTMLButtonElement {
  const button = element('button', { type: 'button', class: 'red-ui-button red-ui-button-small' }, text);
  button.addEventListener('click', onClick);
  return button;
}

/** Leaves unchanged text alone, so that a selection survives and a screen reader doesn't repeat it. */
export function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

/** Enters a text as if the person had typed it. */
export function enterText(input: HTMLInputElement, text: string): void {
  if (text === input.value) return;
  input.value = text;
  for (const name of ['input', 'change']) input.dispatchEvent(new Event(name, { bubbles: true }));
}

export interface View<Item> {
  readonly root: HTMLElement;
  update(item: Item): void;
}

/** A list that updates its views in place, so that focus and a slider in mid-drag are not disturbed. */
export function keyedList<Item>(
  container: HTMLElement,
  keyOf: (item: Item) => string,
  make: (item: Item) => View<Item>,
): (items: Item[]) => void {
  let views = new Map<string, View<Item>>();
  return (items) => {
    const next = new Map(items.map((item) => [keyOf(item), views.get(keyOf(item)) ?? make(item)]));
    for (const [key, view] of views) if (!next.has(key)) view.root.remove();
    views = next;
    items.forEach((item, index) => {
      const view = views.get(keyOf(item));
      view?.update(item);
      if (view && container.children[index] !== view.root)
        container.insertBefore(view.root, container.children[index] ?? null);
    });
  };
}
