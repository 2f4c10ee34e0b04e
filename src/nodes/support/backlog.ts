// MOVED
export * from '../../common/backlog';
