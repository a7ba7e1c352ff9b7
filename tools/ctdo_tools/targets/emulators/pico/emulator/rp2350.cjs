// What is the Pico 2's own: the RP2350's addresses, its way to the flash chip, and corrections to
// rp2350js.

const { RP2350 } = require("./library.cjs");
const { Registers } = require("./registers.cjs");

const POWER_STATES = 0x40018000;
const IO_QSPI = { base: 0x40030000, sd1Control: 0x2c };
const QMI = { base: 0x400d0000, control: 0x00, tx: 0x04, rx: 0x08 };
const CONTROL = { enabled: 0x1, selected: 0x4, writable: 0xffc000cd, txEmpty: 0x800, rxEmpty: 0x10000 };
const RX_LEVEL_SHIFT = 18;
const FIFO_WORDS = 4;
const TX = { twoBytes: 0x40000, noReply: 0x100000 };

// The QMI in direct mode. The ROM fills its FIFO before it enables it.
class Qmi extends Registers {
  waiting = [];
  replies = [];

  readUint32(offset) {
    if (offset === QMI.rx) return this.replies.shift() ?? 0;
    if (offset !== QMI.control) return super.readUint32(offset);
    const level = Math.min(this.replies.length, FIFO_WORDS);
    const status = CONTROL.txEmpty | (level ? level << RX_LEVEL_SHIFT : CONTROL.rxEmpty);
    return ((super.readUint32(offset) & CONTROL.writable) | status) >>> 0;
  }

  writeUint32(offset, value) {
    super.writeUint32(offset, value);
    if (offset === QMI.tx) this.waiting.push(value);
    const control = super.readUint32(QMI.control);
    this.flash.select(control & CONTROL.selected);
    if (!(control & CONTROL.enabled)) return;
    for (const word of this.waiting.splice(0)) {
      const reply = this.flash.exchange(word & 0xff);
      if (word & TX.twoBytes) this.flash.exchange((word >> 8) & 0xff);
      if (!(word & TX.noReply)) this.replies.push(reply);
    }
  }
}

// WFI ends on any enabled interrupt, even one that PRIMASK holds back, as it does in lightsleep.
function wakeUnderPrimask(core) {
  const set = core.setInterrupt.bind(core);
  core.setInterrupt = (irq, raised) => {
    set(irq, raised);
    if (raised && core.ppb().nvicEnabled[irq >> 5] & (1 << (irq & 31))) core.waiting = false;
  };
}

function create() {
  const chip = new RP2350({ coreArch: "arm" });
  const [core] = chip.core;
  wakeUnderPrimask(core);
  chip.watchdog.timer.frequency = 1e6; // it has the RP2040's erratum of two counts a microsecond
  new Registers(chip, "PSM").install(POWER_STATES); // its own hangs in a soft reset
  // Unimplemented registers read as ones, and in this one the ROM takes them for an abort.
  chip.findPeripheral(IO_QSPI.base).readUint32 = (at) => (at === IO_QSPI.sd1Control ? 0 : 0xffffffff);
  return { chip, core };
}

function connectFlash(chip, flash) {
  new Qmi(chip, "QMI").install(QMI.base).flash = flash;
}

module.exports = {
  create,
  connectFlash,
  flashBytes: 4 << 20,
  watchdog: 0x400d8000,
  uarts: [
    { base: 0x40070000, irq: 33 },
    { base: 0x40078000, irq: 34 },
  ],
  clocks: {
    base: 0x40010000,
    systemPll: 0x40050000,
    usbPll: 0x40058000,
    usbControl: 0x60,
    counterStatus: 0xa4,
    sleepEnable: 0xb8,
    uartBits: 0x3c00000,
  },
};
