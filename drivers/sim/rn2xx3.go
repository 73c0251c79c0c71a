package sim

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"time"

	"testbedd/drivers"
)

// rn2xx3 is the command set of Microchip's modules (DS40001784B, DS40001811A).
type rn2xx3 struct {
	*Radio
	paused   bool
	watchdog time.Duration
	// receptions counts the starts of reception, so that a watchdog ends only its own.
	receptions int
	last       frame
}

const (
	rnOK      = "ok"
	rnRefused = "invalid_param"
	rnBusy    = "busy"
	rnSync    = 0x34
)

func (m *rn2xx3) powerUp() string {
	m.paused, m.watchdog, m.last = false, 15*time.Second, frame{rssi: -128, snr: -128}
	m.setting, m.frequencyHz = drivers.Setting{Power: 1, SF: 12, BandwidthKHz: 125}, 868_100_000
	m.preamble, m.network = 8, rnSync
	if m.opts.Module.Name == "rn2903" {
		m.setting.Power, m.frequencyHz = 2, 923_300_000
	}
	return m.version()
}

func (m *rn2xx3) version() string {
	if m.opts.OldFirmware {
		return strings.ToUpper(m.opts.Module.Name) + " 1.0.1 Jan 01 2016 00:00:00"
	}
	return strings.ToUpper(m.opts.Module.Name) + " 1.0.5 Jan 01 2019 00:00:00"
}

func (m *rn2xx3) obey(command string) {
	if command == "sys reset" {
		m.restart()
		return
	}
	m.say(m.answer(command))
}

func (m *rn2xx3) answer(command string) string {
	switch command {
	case "sys get ver":
		return m.version()
	case "mac pause":
		m.paused = true
		return "4294967245"
	}
	rest, isRadio := strings.CutPrefix(command, "radio ")
	verb, argument, _ := strings.Cut(rest, " ")
	switch {
	case !isRadio:
	case verb == "get":
		return m.get(argument)
	case rest == "rxstop" && !m.opts.OldFirmware:
		m.listening = false
		return rnOK
	case verb != "set" && verb != "tx" && verb != "rx":
	case m.sending, m.listening, !m.paused && verb != "set":
		return rnBusy
	case verb == "set" && m.set(argument), verb == "tx" && m.send(argument), verb == "rx" && m.startListening(argument):
		return rnOK
	}
	return rnRefused
}

func (m *rn2xx3) get(key string) string {
	switch {
	case key == "pwr":
		return strconv.Itoa(m.setting.Power)
	case key == "snr":
		return strconv.Itoa(m.last.snr)
	case key == "rssi" && !m.opts.OldFirmware:
		return strconv.Itoa(m.last.rssi)
	}
	return rnRefused
}

func (m *rn2xx3) set(argument string) bool {
	key, text, _ := strings.Cut(argument, " ")
	if key == "sf" {
		text, _ = strings.CutPrefix(text, "sf")
	}
	value, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return argument == "mod lora" || argument == "cr 4/5" || argument == "crc on"
	}
	module, s := m.opts.Module, m.setting
	switch {
	case key == "freq" && value >= module.MinHz && value <= module.MaxHz:
		m.frequencyHz = value
	case key == "wdt" && value >= 0 && value < 1<<32:
		m.watchdog = time.Duration(value) * time.Millisecond
	case value < -3 || value >= 1<<16:
		return false
	case key == "prlen" && value >= 0:
		m.preamble = int(value)
	case key == "pwr" && module.Name == "rn2903" && (value == 18 || value == 19):
		s.Power = 17 // accepted, but beyond the amplifier
	case key == "pwr":
		s.Power = int(value)
	case key == "sf" && strings.HasPrefix(argument, "sf sf"):
		s.SF = int(value)
	case key == "bw":
		s.BandwidthKHz = int(value)
	default:
		return false
	}
	if module.Check(s) != nil {
		return false
	}
	m.setting = s
	return true
}

func (m *rn2xx3) send(digits string) bool {
	payload, err := hex.DecodeString(digits)
	if err != nil || len(payload) == 0 || len(payload) > m.opts.Module.MaxPayload {
		return false
	}
	m.transmit(payload)
	return true
}

// startListening takes only the window 0, which lasts until a packet or the watchdog.
func (m *rn2xx3) startListening(window string) bool {
	if window != "0" {
		return false
	}
	m.listen()
	m.receptions++
	if reception := m.receptions; m.watchdog > 0 {
		m.after(m.watchdog, func() {
			if m.listening && m.receptions == reception {
				m.heard(frame{})
			}
		})
	}
	return true
}

// unfinished keeps the bytes, which then spoil the next command.
func (m *rn2xx3) unfinished() {}

func (m *rn2xx3) sent() { m.say("radio_tx_ok") }

func (m *rn2xx3) heard(f frame) {
	m.listening = false
	if f.payload == nil {
		m.say("radio_err")
		return
	}
	m.last = f
	m.say(fmt.Sprintf("radio_rx  %X", f.payload))
}
