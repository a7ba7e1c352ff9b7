// The clock tree, from the chips' datasheets: the two PLLs, and what feeds the core, UARTs and USB.

const { Registers } = require("./registers.cjs");

const CRYSTAL_HZ = 12e6;
const RING_HZ = 6.5e6;
const REF = { control: 0x30, selected: 0x38 };
const SYS = { control: 0x3c, selected: 0x44 };
const PERI_CONTROL = 0x48;
const ENABLED = 0x800;
const COUNTED = 0x11; // the frequency counter is done, and has passed
const PLL = { status: 0x00, power: 0x04, feedback: 0x08, dividers: 0x0c };
const POWERED_DOWN = 0x21;
const LOCKED = 0x80000000;

class Pll extends Registers {
  constructor(chip, onChange) {
    super(chip, "PLL");
    this.onChange = onChange;
    this.stored.set(PLL.power, POWERED_DOWN);
  }

  get powered() {
    return !(super.readUint32(PLL.power) & POWERED_DOWN);
  }

  get hz() {
    const dividers = super.readUint32(PLL.dividers);
    const divisor = (super.readUint32(PLL.status) & 0x3f) * ((dividers >> 16) & 7) * ((dividers >> 12) & 7);
    return this.powered && divisor ? (CRYSTAL_HZ * super.readUint32(PLL.feedback)) / divisor : 0;
  }

  readUint32(offset) {
    const locked = offset === PLL.status && this.powered ? LOCKED : 0;
    return (super.readUint32(offset) | locked) >>> 0;
  }

  writeUint32(offset, value) {
    super.writeUint32(offset, value);
    this.onChange();
  }
}

class Clocks extends Registers {
  cycleNanos = 1e9 / RING_HZ;
  uartHz = 0;
  usbRunning = false;
  onChange = () => {}; // of `uartHz` or `usbRunning`

  // `layout` says where this chip has the registers.
  constructor(chip, layout) {
    super(chip, "CLOCKS");
    this.install(layout.base);
    this.layout = layout;
    this.stored.set(layout.sleepEnable, layout.uartBits);
    const update = () => this.update();
    this.systemPll = new Pll(chip, update).install(layout.systemPll);
    this.usbPll = new Pll(chip, update).install(layout.usbPll);
  }

  get uartsRunInSleep() {
    return Boolean(super.readUint32(this.layout.sleepEnable) & this.layout.uartBits);
  }

  // MicroPython leaves these clocks' dividers at 1.
  update() {
    const [ref, sys, peri] = [REF.control, SYS.control, PERI_CONTROL].map((at) => this.readUint32(at));
    const plls = [this.systemPll.hz, this.usbPll.hz];
    const systemHz = sys & 1 ? plls[(sys >> 5) & 7] : ref & 3 ? CRYSTAL_HZ : RING_HZ;
    if (systemHz) this.cycleNanos = 1e9 / systemHz;
    const uartHz = peri & ENABLED ? [systemHz, ...plls, RING_HZ, CRYSTAL_HZ][(peri >> 5) & 7] : 0;
    const usbRunning = Boolean(this.readUint32(this.layout.usbControl) & ENABLED);
    if (uartHz === this.uartHz && usbRunning === this.usbRunning) return;
    Object.assign(this, { uartHz, usbRunning });
    this.onChange();
  }

  readUint32(offset) {
    if (offset === REF.selected) return 1 << (super.readUint32(REF.control) & 3);
    if (offset === SYS.selected) return 1 << (super.readUint32(SYS.control) & 1);
    return offset === this.layout.counterStatus ? COUNTED : super.readUint32(offset);
  }

  writeUint32(offset, value) {
    super.writeUint32(offset, value);
    this.update();
  }
}

module.exports = { Clocks };
