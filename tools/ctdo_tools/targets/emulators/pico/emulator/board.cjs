// A Raspberry Pi Pico or Pico 2 from power-up to its next reset.

const { ConsoleLogger, GPIOPinState } = require("./library.cjs");
const { Clocks } = require("./clocks.cjs");
const { Flash } = require("./flash.cjs");
const { Uart } = require("./uart.cjs");
const { UsbHost } = require("./usb.cjs");
const model = require(`./${process.env.CHIP}.cjs`);

const ERRORS_ONLY = 3; // the library's log level
const REASONS = ["power", "watchdog", "reset"]; // by the watchdog's REASON register
const FIRST_ADC_PIN = 26;
const ADC_VOLTS = 3.3;
const ADC_TOP = 4095;
const FIFO_STATUS = 0x50;
const FIFO_READ = 0x58;
const FIFO_VALID_AND_READY = 3;

class Board {
  stopped = false;
  reset = null; // the reason, once the board is to start again
  high = new Set(); // the GPIO outputs that are

  // `counts` and `ds3231`, which may be null, outlast the board.
  constructor(image, reason, counts, ds3231) {
    const { chip, core } = model.create();
    const stop = () => (this.stopped = true);
    Object.assign(this, { chip, core, counts, stop });
    chip.logger = new ConsoleLogger(ERRORS_ONLY, false);
    chip.flash.set(image);
    this.flash = new Flash(chip, counts);
    model.connectFlash(chip, this.flash);
    this.clocks = new Clocks(chip, model.clocks);
    this.uarts = model.uarts.map((place, number) => new Uart(this, number, place));
    this.host = new UsbHost(chip, this.clocks);
    this.clocks.onChange = () => [this.host, ...this.uarts].forEach((part) => part.clockChanged());
    this.deadline = chip.clock.createAlarm(stop);
    this.addWatchdog(reason);
    this.addSecondCore();
    this.watchPins();
    ds3231?.attach(chip, stop);
  }

  watchPins() {
    this.chip.gpio.forEach((pin, number) =>
      pin.addListener((state) => {
        const high = state === GPIOPinState.High;
        if (high === this.high.has(number)) return;
        if (high) this.high.add(number);
        else this.high.delete(number);
        this.stopped = true;
      }),
    );
  }

  // In a lightsleep or a deepsleep.
  get asleep() {
    return !this.clocks.uartsRunInSleep && this.core.waiting;
  }

  // The watchdog's scratch registers, which only a power cut clears.
  get scratch() {
    return this.watchdog.scratchData;
  }

  setVolts(volts) {
    for (const [pin, value] of Object.entries(volts)) {
      const share = Math.min(Math.max(value / ADC_VOLTS, 0), 1);
      this.chip.adc.channelValues[pin - FIRST_ADC_PIN] = Math.round(share * ADC_TOP);
    }
  }

  addWatchdog(reason) {
    const watchdog = (this.watchdog = this.chip.findPeripheral(model.watchdog));
    watchdog.reason = REASONS.indexOf(reason);
    watchdog.onWatchdogTrigger = () => {
      watchdog.alarm.enable = false; // or it fires for ever
      this.reset = REASONS[watchdog.reason];
      this.stopped = true;
    };
  }

  // A soft reset resets core 1, which is not emulated, and waits for it to answer with a zero.
  addSecondCore() {
    const { sio } = this.chip;
    const read = sio.readUint32.bind(sio);
    sio.readUint32 = (offset, core) => {
      if (offset === FIFO_STATUS) return FIFO_VALID_AND_READY;
      return offset === FIFO_READ ? 0 : read(offset, core);
    };
  }

  get image() {
    return this.chip.flash.subarray(0, model.flashBytes);
  }

  // Run for `ms`, or until a reset, a wake, a change of a pin, or a UART has sent all it had.
  // Returns the time taken.
  run(ms) {
    const { core, clocks } = this;
    const { clock } = this.chip;
    const [nanos, cycles] = [clock.nanos, core.cycles];
    this.stopped = false;
    this.deadline.schedule(Math.ceil(ms * 1e6));
    if (this.asleep) {
      while (!this.stopped && core.waiting) clock.tick(clock.nanosToNextAlarm);
      this.stopped = true;
    }
    while (!this.stopped) {
      const idle = core.waiting || this.flash.busy;
      clock.tick(idle ? clock.nanosToNextAlarm : clocks.cycleNanos * core.executeInstruction());
    }
    this.counts.cycles += core.cycles - cycles;
    return (clock.nanos - nanos) / 1e6;
  }
}

module.exports = { Board };
