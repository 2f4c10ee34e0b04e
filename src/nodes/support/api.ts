export type * from '../../api/displays';
