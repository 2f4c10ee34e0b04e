// MOVED
export * from './diagnosis';
