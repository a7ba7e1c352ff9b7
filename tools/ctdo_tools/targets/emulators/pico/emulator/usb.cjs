// The computer at the far end of the USB cable. Its `state` is one of these:
//   open       a program has the serial port open, and reads it
//   unread     it has the port open, and reads nothing
//   closed     no program has the port
//   unplugged  the cable is out, and the board runs on its own supply
// A board that is not enumerated when its USB clock stops gives no port, until it is plugged in again.

const { USBCDC } = require("./library.cjs");

const FRAME_NUMBER = 0x48;
const SIE_STATUS = 0x50;
const SUSPENDED = 0x10;
const BUFFER_CONTROL = 0x80; // in the controller's RAM: 8 bytes an endpoint, IN first
const DTR_AND_RTS = 3;

class UsbHost {
  state = "unplugged";
  enabled = false; // by the firmware
  connected = false; // enumerated
  typed = [];
  heard = [];
  frame = 0;
  gaveUp = false;

  constructor(chip, clocks) {
    this.clocks = clocks;
    this.usb = chip.usbCtrl;
    this.clock = chip.clock;
    this.usb.onUSBEnabled = () => (this.enabled = true);
    this.addFramesAndSuspend();
    this.addFlowControl();
  }

  addFramesAndSuspend() {
    const { usb } = this;
    const [read, write] = [usb.readUint32.bind(usb), usb.writeUint32.bind(usb)];
    usb.readUint32 = (offset) => {
      if (offset !== FRAME_NUMBER) return read(offset);
      if (this.cdc) this.frame = Math.floor(this.clock.nanos / 1e6) % 2048;
      return this.frame;
    };
    usb.writeUint32 = (offset, value) => {
      if (offset === SIE_STATUS) usb.sieStatus &= ~(usb.rawWriteValue & SUSPENDED);
      write(offset, value);
    };
  }

  // The library takes each packet as soon as it is offered. A computer takes it only to read it.
  addFlowControl() {
    const offer = this.usb.DPRAMUpdated.bind(this.usb);
    this.usb.DPRAMUpdated = (offset, value) => {
      if (offset === this.inControl && this.state !== "open") {
        this.offered = () => offer(offset, value);
      } else {
        offer(offset, value);
      }
    };
  }

  plug() {
    const { usb } = this;
    const cdc = (this.cdc = new USBCDC(usb));
    const onWrite = usb.onEndpointWrite;
    const setLines = cdc.cdcSetControlLineState.bind(cdc);
    // USBCDC calls this to end the enumeration. One control request may be under way at a time.
    cdc.cdcSetControlLineState = () => {
      this.dtr = this.state !== "closed";
      this.asking = true;
      setLines(this.dtr ? DTR_AND_RTS : 0);
    };
    usb.onEndpointWrite = (endpoint, data) => {
      if (endpoint === 0) this.asking = false;
      onWrite(endpoint, data);
    };
    // The library would answer at once with no bytes, over and over, and the core would never sleep.
    usb.onEndpointRead = (endpoint, size) => {
      if (endpoint !== cdc.outEndpoint) return;
      this.room = size;
      this.type();
    };
    cdc.onSerialData = (data) => this.heard.push(...data);
    cdc.onDeviceConnected = () => {
      this.connected = true;
      this.inControl = BUFFER_CONTROL + 8 * cdc.inEndpoint;
    };
    usb.resetDevice();
  }

  // To the firmware, a cable that is pulled out is a bus that has gone to sleep.
  unplug() {
    Object.assign(this, { cdc: null, connected: false, offered: null, room: 0, typed: [] });
    this.usb.sieStatus |= SUSPENDED;
    this.usb.sieStatusUpdated();
  }

  clockChanged() {
    if (!this.enabled || this.clocks.usbRunning || this.state === "unplugged") return;
    this.gaveUp = true;
    if (this.cdc) this.unplug();
  }

  type() {
    if (!this.room || !this.typed.length) return;
    const packet = Uint8Array.from(this.typed.splice(0, this.room));
    this.room = 0;
    this.usb.endpointReadDone(this.cdc.outEndpoint, packet);
  }

  // Call this often: enumeration and a change of DTR each wait for their turn.
  update(state, typed) {
    this.state = state;
    if (state === "unplugged" && this.cdc) this.unplug();
    if (state === "unplugged") this.gaveUp = false;
    this.clockChanged();
    if (state !== "unplugged" && !this.cdc && this.enabled && !this.gaveUp) this.plug();
    if (!this.connected) return;
    if (!this.asking && this.dtr !== (state !== "closed")) this.cdc.cdcSetControlLineState();
    if (state === "open") {
      this.offered?.();
      this.offered = null;
    }
    for (const byte of typed) this.typed.push(byte);
    this.type();
  }
}

module.exports = { UsbHost };
