// The part of the editor's global RED that this package uses. The published types predate validators with messages.
import { messageOf } from '../common/problem';

export type Values = Record<string, unknown>;

export interface EditorNode extends Values {
  readonly id: string;
  readonly type: string;
  readonly name?: string;
  readonly changed?: boolean;
  /** Its tab or subflow. */
  readonly z?: string;
  readonly status?: { fill?: string; text?: string };
}

export interface Tab {
  readonly label: string;
  readonly disabled?: boolean;
}

/** A wire. Its ends are nodes or junctions. */
export interface Link {
  readonly source: EditorNode;
  readonly sourcePort: number;
  readonly target: EditorNode;
}

/** A step that can be undone. */
export interface HistoryEvent extends Values {
  readonly t: string;
  readonly nodes?: unknown[];
  readonly events?: HistoryEvent[];
}

export interface Property {
  readonly value: unknown;
  readonly type?: string;
  readonly required?: boolean;
  /** Node-RED shows the returned text only if the function declares two parameters. */
  readonly validate?: (this: EditorNode, value: unknown, options: unknown) => true | string;
}

/** The editor is sent a `text` credential again, but never a `password`. */
export type Credentials = Record<string, { readonly type: 'text' | 'password' }>;

export interface NodeDefinition {
  category: string;
  defaults: Record<string, Property>;
  credentials?: Credentials;
  paletteLabel?(): string;
  color?: string;
  icon?: string;
  align?: 'right';
  inputs?: 0 | 1;
  outputs?: number;
  label(this: EditorNode): string;
  labelStyle?(this: EditorNode): string;
  inputLabels?(): string;
  outputLabels?(index: number): string;
  button?: { enabled(this: EditorNode): boolean; onclick(this: EditorNode): void };
  oneditprepare(this: EditorNode): void;
  oneditsave(this: EditorNode): void;
  oneditcancel(): void;
  oneditdelete(): void;
  onadd?(this: EditorNode): void;
  onpaletteadd?(): void;
  onpaletteremove?(): void;
}

interface SidebarTab {
  id: string;
  label: string;
  name: string;
  iconClass: string;
  content: HTMLElement;
  pinned: boolean;
  enableOnEdit: boolean;
  action: string;
}

interface Editor {
  _(key: string, values?: Record<string, string | number>): string;
  notify(content: JQuery, type: 'success' | 'error'): void;
  settings: Values;
  nodes: {
    registerType(type: string, definition: NodeDefinition): void;
    node(id: string): EditorNode | undefined;
    filterNodes(filter: { type: string }): EditorNode[];
    eachConfig(visit: (node: EditorNode) => void): void;
    eachLink(visit: (link: Link) => void): void;
    id(): string;
    import(nodes: Values[]): unknown;
    workspace(id: string): Tab | undefined;
    updateConfigNodeUsers(node: EditorNode): void;
    dirty(isDirty?: boolean): boolean;
  };
  workspaces: { count(): number; isLocked(id: string): boolean };
  history: { depth(): number; peek(): HistoryEvent | undefined; push(step: HistoryEvent): void };
  editor: { validateNode(node: EditorNode): void; editConfig(property: string, type: string, id: string): void };
  view: { reveal(id: string): void; redraw(): void };
  utils: { getNodeLabel(node: EditorNode, fallback: string): string };
  sidebar: { addTab(tab: SidebarTab): void; removeTab(id: string): void; show(id: string): void };
  actions: { add(name: string, handler: () => void): void; remove(name: string): void };
  events: Record<'on' | 'off', <Detail>(name: string, handler: (detail: Detail) => void) => void> & {
    emit(name: string, detail: unknown): void;
  };
}

declare global {
  const RED: Editor;
}

export type Translate = (key: string, values?: Record<string, string | number>) => string;

/** The labels in nodes/locales for one node type. */
export function labelsOf(type: string): Translate {
  return (key, values) => RED._(`@thermopanel/node-red-ds18b20-lcd1602/${type}:${key}`, values);
}

/** A text that all dialogs share. Node-RED has a catalogue for each node type only, so the sensor node's holds these. */
export const sharedText: Translate = (key, values) => labelsOf('ds18b20-in')(`dialogs.${key}`, values);

/** RED.notify would take a string for HTML. */
export function notify(text: string, type: 'success' | 'error'): void {
  RED.notify($('<p>').text(text), type);
}

export const notifyError = (error: unknown): void => notify(messageOf(error), 'error');
