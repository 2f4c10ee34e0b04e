export const isOurType = (type: string): boolean => /^(ds18b20|lcd1602)-/.test(type);
