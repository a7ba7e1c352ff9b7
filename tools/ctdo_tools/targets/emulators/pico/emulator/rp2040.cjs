// What is the Pico's own: the RP2040's addresses, and its way to the flash chip.

const fs = require("fs");
const { RP2040 } = require("./library.cjs");
const { Registers } = require("./registers.cjs");

const FLASH_START = 0x10000000;
const SSI = { base: 0x18000000, enable: 0x08, rxLevel: 0x24, status: 0x28, data: 0x60 };
const TX_IDLE = 0x06;
const RX_NOT_EMPTY = 0x08;
const IO_QSPI = { base: 0x40018000, chipSelect: 0x0c };
const FORCED_LOW = 2;
const rom = new Uint32Array(Uint8Array.from(fs.readFileSync(process.env.ROM)).buffer);

class Ssi extends Registers {
  replies = [];

  readUint32(offset) {
    if (offset === SSI.data) return this.replies.shift() ?? 0;
    if (offset === SSI.rxLevel) return this.replies.length;
    if (offset === SSI.status) return TX_IDLE | (this.replies.length ? RX_NOT_EMPTY : 0);
    return super.readUint32(offset);
  }

  writeUint32(offset, value) {
    super.writeUint32(offset, value);
    if (offset === SSI.enable && !value) this.replies = [];
    if (offset === SSI.data) this.replies.push(this.flash.exchange(value & 0xff));
  }
}

class QspiPins extends Registers {
  writeUint32(offset, value) {
    super.writeUint32(offset, value);
    if (offset === IO_QSPI.chipSelect) this.flash.select(((value >> 8) & 3) === FORCED_LOW);
  }
}

function create() {
  const chip = new RP2040();
  chip.loadBootrom(rom);
  chip.core.PC = FLASH_START; // the second-stage loader: the ROM's own start-up is skipped
  return { chip, core: chip.core };
}

function connectFlash(chip, flash) {
  new Ssi(chip, "SSI").install(SSI.base).flash = flash;
  new QspiPins(chip, "IO_QSPI").install(IO_QSPI.base).flash = flash;
}

module.exports = {
  create,
  connectFlash,
  flashBytes: 2 << 20,
  watchdog: 0x40058000,
  uarts: [
    { base: 0x40034000, irq: 20 },
    { base: 0x40038000, irq: 21 },
  ],
  clocks: {
    base: 0x40008000,
    systemPll: 0x40028000,
    usbPll: 0x4002c000,
    usbControl: 0x54,
    counterStatus: 0x98,
    sleepEnable: 0xac,
    uartBits: 0x3c0,
  },
};
