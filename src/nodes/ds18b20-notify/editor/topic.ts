// The dialog's topic: fetching the stored one, making one up, and getting it onto a phone.
import type { StoredTopic } from '../../../api/notifiers';
import { isBlank, isEnvReference } from '../../../common/fields';
import { byId, element, setText, textButton } from '../../../editor/dom';
import { HIDDEN_PASSWORD, withoutEnvReferences, type Form } from '../../../editor/form';
import type { FormRows } from '../../../editor/form-rows';
import type { Translate } from '../../../editor/red';
import { post } from '../../../editor/requests';
import { parseAddress, PUBLIC_SERVER } from '../../../notify/settings';
import { drawQrCode, subscribeLink } from './qr-code';

const [QUESTION, COPIED, NOTE] = ['thermopanel-replace-topic', 'thermopanel-copied', 'thermopanel-subscribe'];
const [QR_CODE, QR_FOR] = ['thermopanel-qr-code', 'thermopanel-qr-for'];
/** 32 characters, without those that are mistaken for each other when a topic is typed on a phone. */
const ALPHABET = 'abcdefghijkmnpqrstuvwxyz23456789';

/** A topic with 100 random bits, since on a public server the topic is the only secret. */
function madeUpTopic(): string {
  const group = (): string =>
    [...crypto.getRandomValues(new Uint8Array(5))].map((byte) => ALPHABET[byte % ALPHABET.length]).join('');
  return ['alarm', group(), group(), group(), group()].join('-');
}

/** Undefined for a wrong setting, which the form explains. */
export function unlessWrong<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch {
    return undefined;
  }
}

const topicInput = (): HTMLInputElement => byId('node-input-topic');

/** Undefined also where an environment variable holds a part of it. */
function addressIn(form: Form): ReturnType<typeof parseAddress> | undefined {
  const { server, topic } = form.values();
  if (isEnvReference(server) || isEnvReference(topic) || topic === undefined) return undefined;
  return unlessWrong(() => parseAddress(withoutEnvReferences(form.values())));
}

/** Puts each part of a pasted address in its own input. Only Topic is left out of an exported flow. */
function separateTopic(form: Form): void {
  const { server, topic } = form.values();
  const address = addressIn(form);
  if (!address?.topic) return;
  if (address.server !== (server || PUBLIC_SERVER)) form.set('server', address.server);
  if (address.topic !== topic) form.set('topic', address.topic);
}

/** The topic is stored as a password, which Node-RED sends to nobody. Our route gives it to those who may deploy. */
async function showStoredTopic(form: Form): Promise<void> {
  const input = topicInput();
  if (input.value !== HIDDEN_PASSWORD) return;
  const path = `notify-nodes/${encodeURIComponent(form.node.id)}/topic`;
  // After a refusal or a lost connection the topic stays hidden, and Done keeps it.
  const stored = await post<StoredTopic>(path).catch(() => undefined);
  if (!stored?.topic || form.signal.aborted || input.value !== HIDDEN_PASSWORD) return;
  form.set('topic', stored.topic);
  // Node-RED would otherwise take the fetched topic for an edit.
  form.onSave(() => {
    if (input.value === stored.topic) input.value = HIDDEN_PASSWORD;
  });
}

/** A phone goes on listening to the old topic, so replacing it by a slip would end its alarms. */
function makeUpTopic(form: Form): void {
  const question = byId(QUESTION);
  const answer = (isReplaced: boolean): void => {
    question.replaceChildren();
    if (isReplaced) form.set('topic', madeUpTopic());
    byId('thermopanel-make-topic').focus();
  };
  if (isBlank(topicInput().value)) return answer(true);
  const keep = textButton(form.t('make-topic.keep'), () => answer(false));
  const replace = textButton(form.t('make-topic.replace'), () => answer(true));
  question.replaceChildren(form.t('make-topic.question'), element('div', {}, keep, replace));
  keep.focus();
}

function copyTopic(form: Form): void {
  topicInput().select();
  // navigator.clipboard exists only on https and localhost, and a Pi's editor is usually on neither.
  const isCopied = document.execCommand('copy');
  setText(byId(COPIED), form.t(isCopied ? 'copy-topic.done' : 'copy-topic.failed'));
}

function showHowToSubscribe(form: Form): void {
  const { value } = topicInput();
  const address = addressIn(form);
  const [canvas, choice] = [byId<HTMLCanvasElement>(QR_CODE), byId<HTMLSelectElement>(QR_FOR)];
  const link = address?.topic ? subscribeLink(address.server, address.topic) : undefined;
  const linkToShow = choice.value === 'android' ? link : undefined;
  topicInput().type = value === HIDDEN_PASSWORD ? 'password' : 'text';
  canvas.hidden = byId('thermopanel-copy-topic').hidden = !address?.topic;
  choice.hidden = !link;
  if (address?.topic) drawQrCode(canvas, linkToShow ?? address.topic);
  setText(byId(COPIED), '');

  const note = (): string => {
    if (value === HIDDEN_PASSWORD) return 'hidden';
    if (isBlank(value)) return 'no-topic';
    if (!address) return 'unknown';
    if (linkToShow) return 'link';
    return address.server === PUBLIC_SERVER ? 'public' : 'own-server';
  };
  setText(byId(NOTE), form.t(`subscribe.${note()}`));
}

export function topicRows(row: FormRows, t: Translate): HTMLElement[] {
  const phones = ['android', 'iphone'].map((value) => element('option', { value }, t(`qr.${value}`)));
  return [
    row.text('topic', 'key'),
    row.indented(
      element(
        'div',
        {},
        row.bareButton('make-topic', 'magic'),
        ' ',
        row.bareButton('copy-topic', 'clipboard'),
        element('span', { id: COPIED, class: 'thermopanel-unit', role: 'status' }),
      ),
      element('div', { id: QUESTION, class: 'thermopanel-question', role: 'alert' }),
      element(
        'div',
        { class: 'thermopanel-subscribing' },
        element('canvas', { id: QR_CODE, role: 'img', 'aria-label': t('qr.label') }),
        element(
          'div',
          {},
          element('select', { id: QR_FOR, 'aria-label': t('qr.for') }, ...phones),
          element('div', { id: NOTE, class: 'thermopanel-note', role: 'status' }),
        ),
      ),
    ),
  ];
}

export function prepareTopic(form: Form): void {
  form.onChange(() => showHowToSubscribe(form));
  byId(QR_FOR).addEventListener('change', () => showHowToSubscribe(form));
  byId('thermopanel-make-topic').addEventListener('click', () => makeUpTopic(form));
  byId('thermopanel-copy-topic').addEventListener('click', () => copyTopic(form));
  for (const key of ['server', 'topic']) form.input(key)?.addEventListener('change', () => separateTopic(form));
  void showStoredTopic(form).then(() => form.signal.aborted || separateTopic(form));
}
