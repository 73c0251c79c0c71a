package sim

import (
	"fmt"
	"strconv"
	"strings"

	"testbedd/drivers"
)

// rylr998 is the command set of REYAX's module (LoRa AT Command Guide, 2021).
// Every module has the address 0 and hears every packet on its network.
type rylr998 struct{ *Radio }

const (
	atOK           = "+OK"
	atNoLineEnd    = "+ERR=1"
	atNoAT         = "+ERR=2"
	atUnknown      = "+ERR=4"
	atWrongLength  = "+ERR=5"
	atDamaged      = "+ERR=12"
	atTooLong      = "+ERR=13"
	atStillSending = "+ERR=17"
	atPreamble     = "+ERR=18"
)

// newRYLR998 sets what the flash holds when it leaves the factory.
func newRYLR998(r *Radio) rylr998 {
	r.setting.Power, r.network = 22, 18
	return rylr998{r}
}

func (m rylr998) powerUp() string {
	m.setting.SF, m.setting.BandwidthKHz, m.preamble, m.frequencyHz = 9, 125, 12, 915_000_000
	m.listen()
	return "+READY"
}

func (m rylr998) obey(command string) {
	if command == "AT+RESET" {
		m.say("+RESET")
		m.restart()
		return
	}
	m.say(m.answer(command))
}

func (m rylr998) answer(command string) string {
	switch name, argument, _ := strings.Cut(command, "="); {
	case !strings.HasPrefix(command, "AT"):
		return atNoAT
	case command == "AT":
		return atOK
	case command == "AT+CRFOP?":
		return fmt.Sprintf("+CRFOP=%d", m.setting.Power)
	case command == "AT+NETWORKID?":
		return fmt.Sprintf("+NETWORKID=%d", m.network)
	case m.sending:
		return atStillSending
	case name == "AT+SEND":
		return m.send(argument)
	case name == "AT+PARAMETER":
		return m.setParameters(argument)
	default:
		return m.set(name, argument)
	}
}

func (m rylr998) set(name, argument string) string {
	value, err := strconv.Atoi(argument)
	_, isPower := m.opts.Module.Step(value)
	switch {
	case err != nil:
		return atUnknown
	case name == "AT+BAND" && int64(value) >= m.opts.Module.MinHz && int64(value) <= m.opts.Module.MaxHz:
		m.frequencyHz = int64(value)
	case name == "AT+NETWORKID" && (value >= 3 && value <= 15 || value == 18):
		m.network = value
		m.counts.FlashWrites++
	case name == "AT+CRFOP" && isPower:
		// Users report that the module is deaf from here until AT+PARAMETER.
		m.setting.Power, m.listening = value, false
		m.counts.FlashWrites++
	default:
		return atUnknown
	}
	return atOK
}

func (m rylr998) setParameters(argument string) string {
	s := drivers.Setting{Power: m.setting.Power}
	var bandwidth, preamble int
	if _, err := fmt.Sscanf(argument, "%d,%d,1,%d", &s.SF, &bandwidth, &preamble); err != nil || bandwidth < 7 || bandwidth > 9 {
		return atUnknown
	}
	s.BandwidthKHz = 125 << (bandwidth - 7)
	switch {
	case m.opts.Module.Check(s) != nil:
		return atUnknown
	case preamble < 4 || preamble > 24:
		return atPreamble
	}
	m.setting, m.preamble = s, preamble
	m.listen()
	return atOK
}

func (m rylr998) send(argument string) string {
	fields := strings.SplitN(argument, ",", 3)
	if len(fields) != 3 {
		return atUnknown
	}
	switch length, err := strconv.Atoi(fields[1]); {
	case err != nil || length < 1:
		return atUnknown
	case length > m.opts.Module.MaxPayload:
		return atTooLong
	case length != len(fields[2]):
		return atWrongLength
	}
	m.transmit([]byte(fields[2]))
	return atOK
}

func (m rylr998) unfinished() {
	m.line.partial = nil
	m.say(atNoLineEnd)
}

// sent says nothing. The module heard nothing while it sent.
func (m rylr998) sent() { m.listeningSince = m.air.now }

func (m rylr998) heard(f frame) {
	if f.payload == nil {
		m.say(atDamaged)
		return
	}
	m.say(fmt.Sprintf("+RCV=0,%d,%s,%d,%d", len(f.payload), f.payload, f.rssi, f.snr))
}
