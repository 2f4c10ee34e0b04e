// Builds the bytes that probes send, and lists some whose meaning is known.
const hex = (bytes) => bytes.map((byte) => byte.toString(16).padStart(2, '0')).join(' ');

// Bit by bit, as the data sheet's shift register does it, and apart from the package's own.
function crc(bytes) {
  let register = 0;
  for (const byte of bytes) {
    for (let bit = 0; bit < 8; bit++) register = (register >> 1) ^ ((register ^ (byte >> bit)) & 1 ? 0x8c : 0);
  }
  return register;
}

/** Eight bytes with their CRC, as hex. */
const sealed = (bytes) => hex([...bytes, crc(bytes)]);
const w1Slave = (bytes) => `${bytes} : crc=${bytes.slice(-2)} YES\n${bytes} t=0\n`;

function ds18b20(celsius, { bits = 12, byte6 = 0x10 } = {}) {
  const raw = Math.round(celsius * 16);
  return sealed([raw & 255, (raw >> 8) & 255, 0x4b, 0x46, ((bits - 9) << 5) | 31, 0xff, byte6, 0x10]);
}

/** Family, bytes, and the temperature or the fault that they mean. */
const KNOWN_SCRATCHPADS = [
  ['28', '0b 01 55 05 7f 7e 81 66 bf', 16.6875],
  ['28', '10 01 4b 46 7f ff 10 10 00', 17],
  ['28', '00 00 4b 46 7f ff 10 10 69', 0],
  ['28', '97 01 4b 46 1f ff 09 10 8c', 25],
  ['28', '50 05 4b 46 7f ff 10 10 bd', 85],
  ['28', '50 05 4b 46 7f ff 0c 10 1c', 'power-on'],
  ['28', 'ff 07 4b 46 7f ff 0c 10 a6', 'undervoltage'],
  ['28', '00 00 00 00 00 00 00 00 00', 'shorted'],
  ['10', 'eb ff 4b 46 ff ff 04 10 fd', -10.5],
  ['3b', '80 3e 00 1a f0 ff ff ff 2f', 1000],
  ['3b', 'fd 7f 01 1a f0 ff ff ff 2b', 'thermocouple'],
  ['28', ds18b20(-3.25), -3.25],
  ['22', ds18b20(-55), -55],
  ['42', ds18b20(125), 125],
  ['3b', ds18b20(-0.0625), -0.0625],
  ['28', ds18b20(125.0625), 'out-of-range'],
  ['28', ds18b20(-55.0625), 'out-of-range'],
  ['28', ds18b20(127.9375, { byte6: 0x81 }), 'undervoltage'],
  ['28', ds18b20(127.9375, { bits: 9 }), 'undervoltage'],
  ['28', ds18b20(-10.0625, { bits: 10 }), -10.25],
  ['22', ds18b20(85, { byte6: 0x0c }), 'power-on'],
  ['28', sealed([0x91, 0x01, 0x4b, 0x46, 0xbf, 0xff, 0x0f, 0x10]), 25.109375],
  ['28', sealed([0x5e, 0xff, 0x4b, 0x46, 0xbd, 0xff, 0x02, 0x10]), -10.109375],
  ['10', sealed([0xaa, 0x00, 0x4b, 0x46, 0xff, 0xff, 0x0c, 0x10]), 'power-on'],
  ['10', sealed([0x33, 0x00, 0x4b, 0x46, 0xff, 0xff, 0x00, 0x00]), 25.5],
  ['3b', sealed([0x60, 0xf0, 0x00, 0x1a, 0xf0, 0xff, 0xff, 0xff]), -250],
  ['3b', sealed([0x50, 0x05, 0x00, 0x1a, 0xf0, 0xff, 0x0c, 0xff]), 85],
  ['3b', sealed([0x90, 0x70, 0x00, 0x1a, 0xf0, 0xff, 0xff, 0xff]), 'out-of-range'],
];

module.exports = { KNOWN_SCRATCHPADS, crc, ds18b20, hex, sealed, w1Slave };
