// MOVED
export * from './i2c-dev';
