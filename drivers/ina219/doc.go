// Package ina219 reads harvested power from a Texas Instruments INA219 on I²C.
// It follows datasheet SBOS448G, and has not been run against a real chip.
//
// The chip has two placements. In a harvester's output, with VIN+ toward the
// harvester and VIN- toward the store, power is the current through the shunt
// times the voltage at VIN-. On a Powercast P2110B's storage capacitor, with both
// inputs on VCAP, power is the rate at which ½CV² rises.
//
// Power comes from the shunt and bus registers, never from the chip's own current
// and power registers, which are coarser and read zero after a reset.
//
// A conversion takes 532 µs for the bus voltage, and from 532 µs to 68.1 ms for
// the shunt, which is averaged over as much of the period as the chip allows. The
// chip converts between calls, so a call made at the time that the last one named
// costs four short transfers. A first call, a late one, or one after an error
// also waits 1.1 ms for a single fresh conversion.
package ina219
