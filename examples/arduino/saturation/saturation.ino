#include "ocean.h"  // made by: ctdo tables --preset ocean --language c --output ocean.h
const ctdo_optode optode = {0, CTDO_FIT_GARCIA_GORDON_COMBINED, CTDO_DEPTH_AANDERAA, 0, CTDO_VAPOUR_TRUE};
void setup() { Serial.begin(9600); }
void loop() {
  float c = 38.0, t = 10.0, p = 100.0, reading = 300.0;  // your sensors: mS/cm, °C, dbar, µmol/L
  float s = ctdo_compute(c, t, p, 0).salinity;
  ctdo_result r = ctdo_compute(c, t, p, reading * ctdo_optode_factor(&optode, s, t, p, CTDO_NAN));
  Serial.println("S " + String(r.salinity, 3) + ", O2 " + r.o2_sat_pct + " %, flags " + r.flags);
  delay(1000);
}
