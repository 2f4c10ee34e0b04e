// What GET live/problems answers: every node of this package that has a problem, or has refused its last message.
import type { SettingComplaint } from '../common/problem';

export interface LiveProblem {
  /** This, `shownAs`, `type` and `name` are empty for a problem of no one node, such as a full disk. */
  nodeId: string;
  /** The node that the editor shows for it: itself, or the subflow instance that it runs in. */
  shownAs: string;
  type: string;
  name: string;
  code: string;
  message: string;
  /** The sentences of `message` that are about settings. */
  settings?: readonly SettingComplaint[];
  /** With DISPLAY_NO_ANSWER: addresses that do answer, such as "0x3F", and that no other display uses. */
  foundAddresses?: string[];
}
