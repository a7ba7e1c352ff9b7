// A peripheral whose registers hold what was written to them.

const { BasePeripheral } = require("./library.cjs");

class Registers extends BasePeripheral {
  stored = new Map();

  readUint32(offset) {
    return this.stored.get(offset) ?? 0;
  }

  writeUint32(offset, value) {
    this.stored.set(offset, value);
  }

  // Take the place of the library's own peripheral at `address`.
  install(address) {
    this.rp2040.peripherals[address / 0x1000] = this;
    return this;
  }
}

module.exports = { Registers };
