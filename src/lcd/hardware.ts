// The names of the chips that a display module can have. The editor imports this file; the drivers are in chips/.

/** `gpio` stands for no chip at all: the display's pins are wired straight to the Pi's. */
export const CHIP_NAMES = ['pcf8574', 'mcp23008', 'mcp23017', 'aip31068', 'gpio'] as const;
export type ChipName = (typeof CHIP_NAMES)[number];
export type I2cChipName = Exclude<ChipName, 'gpio'>;

/** The LED drivers that sit beside an AiP31068. */
export const BACKLIGHT_NAMES = ['pca9633', 'sgm31323', 'sn3193', 'dfrobot-2d'] as const;
export type BacklightName = (typeof BACKLIGHT_NAMES)[number];

export const BACKLIGHTS: Record<BacklightName, { readonly address: number; readonly hasColor: boolean }> = {
  pca9633: { address: 0x62, hasColor: true },
  sgm31323: { address: 0x30, hasColor: true },
  sn3193: { address: 0x6b, hasColor: false },
  'dfrobot-2d': { address: 0x2d, hasColor: true },
};
