package sim_test

import (
	"bufio"
	"io"
	"math"
	"net"
	"strings"
	"testing"
	"time"

	"testbedd/drivers"
	"testbedd/drivers/rn2xx3"
	"testbedd/drivers/rylr998"
	"testbedd/drivers/sim"
	"testbedd/drivers/uart"
)

// terminal talks to a simulated radio with no driver between.
type terminal struct {
	*sim.Radio
	t     *testing.T
	clock drivers.Clock
	port  uart.Port
}

func newTerminal(t *testing.T, clock drivers.Clock, air *sim.Air, opts sim.RadioOpts) terminal {
	t.Helper()
	radio, err := air.NewRadio(opts)
	if err != nil {
		t.Fatal(err)
	}
	port, err := radio.Open()
	if err != nil {
		t.Fatal(err)
	}
	return terminal{radio, t, clock, port}
}

// ask returns what the radio says within two seconds, with | for each line end.
func (c terminal) ask(text string) string {
	c.t.Helper()
	buffer := make([]byte, 1024)
	err := c.port.Write([]byte(text), 0)
	c.clock.Sleep(2 * time.Second)
	n, readErr := c.port.Read(buffer, 0)
	if err != nil || readErr != nil {
		c.t.Fatal(err, readErr)
	}
	return strings.ReplaceAll(string(buffer[:n]), "\r\n", "|")
}

// expect takes commands and their replies in turn. An empty command only listens.
func (c terminal) expect(dialogue ...string) {
	c.t.Helper()
	for i := 0; i < len(dialogue); i += 2 {
		if got := c.ask(strings.TrimPrefix(dialogue[i]+"\r\n", "\r\n")); got != dialogue[i+1] {
			c.t.Errorf("%q gave %q, want %q", dialogue[i], got, dialogue[i+1])
		}
	}
}

func terminals(t *testing.T, path sim.AirOpts, opts sim.RadioOpts) (tx, rx terminal) {
	clock := new(drivers.VirtualClock)
	air := sim.NewAir(clock, path)
	return newTerminal(t, clock, air, opts), newTerminal(t, clock, air, sim.RadioOpts{Module: opts.Module})
}

func TestRN2483FollowsItsReference(t *testing.T) {
	tx, rx := terminals(t, sim.AirOpts{PathLossDB: 90}, sim.RadioOpts{Module: rn2xx3.RN2483()})
	rx.expect("radio rx 0", "busy|", "mac pause", "4294967245|", "radio rx 0", "ok|", "radio set sf sf7", "busy|")
	tx.expect("mac pause", "4294967245|", "RADIO get pwr", "invalid_param|", "radio set pwr 16", "invalid_param|",
		"radio set pwr 14", "ok|", "radio get pwr", "14|", "radio tx 5376656E\r\nradio tx 00", "ok|busy|radio_tx_ok|")
	rx.expect("", "radio_rx  5376656E|", "radio get rssi", "-77|")

	// One packet ends reception, and so does the watchdog. Another rate is not heard.
	tx.expect("radio tx 00", "ok|radio_tx_ok|", "radio set sf sf11", "ok|")
	rx.expect("radio set wdt 5000", "ok|", "radio rx 0", "ok|")
	tx.expect("radio tx 00", "ok|radio_tx_ok|")
	rx.expect("", "radio_err|")
}

func TestRYLR998FollowsItsGuideAndItsUsers(t *testing.T) {
	tx, rx := terminals(t, sim.AirOpts{PathLossDB: 121}, sim.RadioOpts{Module: rylr998.Module()})
	tx.expect("at", "+ERR=2|", "AT+NOPE", "+ERR=4|", "AT+SEND=0,4,HELLO", "+ERR=5|", "AT+SEND=0,241,x", "+ERR=13|",
		"AT+SEND=0,5,HELLO\r\nAT+SEND=0,1,x", "+OK|+ERR=17|")
	rx.expect("", "+RCV=0,5,HELLO,-99,12|", "AT+CRFOP=10", "+OK|")
	tx.expect("AT+SEND=0,4,deaf", "+OK|")
	rx.expect("AT+PARAMETER=9,7,1,12", "+OK|")
	tx.expect("AT+SEND=0,4,back", "+OK|")
	rx.expect("AT+RESET", "+RCV=0,4,back,-99,12|+RESET|+READY|", "AT+CRFOP?", "+CRFOP=10|")
	if got := tx.ask("A"); got != "+ERR=1|" {
		t.Errorf("a lone character gave %q", got)
	}
}

func TestFadingFollowsTheSeedAndTheMargin(t *testing.T) {
	// At 22 dBm, SF9 and 125 kHz the margin is one standard deviation: 84.1% arrive,
	// and 9.2% more are within the decibel in which they fail their CRC.
	pathLossDB := 22 - (-174 + 10*math.Log10(125e3) + 6 - 12.5) - 2
	counts := func(seed uint64) sim.RadioCounts {
		tx, rx := terminals(t, sim.AirOpts{PathLossDB: pathLossDB, FadingDB: 2, Seed: seed}, sim.RadioOpts{Module: rylr998.Module()})
		for range 4000 {
			tx.ask("AT+SEND=0,2,hi\r\n")
		}
		return rx.Counts()
	}
	got := counts(1)
	if math.Abs(float64(got.Received)/4000-0.841) > 0.02 || math.Abs(float64(got.Damaged)/4000-0.092) > 0.02 || got != counts(1) || got == counts(2) {
		t.Errorf("%+v", got)
	}
}

func TestRadioWitnessesTheInterlockAndItsDraw(t *testing.T) {
	antenna := new(sim.Antenna)
	tx, rx := terminals(t, sim.AirOpts{}, sim.RadioOpts{Module: rylr998.Module(), Antenna: antenna})
	tx.expect("AT+SEND=0,2,hi", "+OK|")
	sent := tx.Transmissions()[0]
	if !sent.IntoHarvester || tx.Counts().IntoHarvester != 1 || rx.Counts().Received != 0 || len(antenna.Violations()) != 1 {
		t.Errorf("%+v, with %q", sent, antenna.Violations())
	}
	// Half of this interval is at 144.7 mA, and half at 17.5 mA.
	if got := tx.SupplyW(sent.Start, 2*sent.End-sent.Start); math.Abs(got-3.3*(0.1447+0.0175)/2) > 1e-12 {
		t.Errorf("%g W", got)
	}

	// Nobody reads the radio while this one starts.
	pin := sim.NewSwitch(tx.clock, antenna, sim.SwitchOpts{Pin: "p", OnRadio: true}).ByName("p")
	err := tx.port.Write([]byte("AT+SEND=0,2,hi\r\n"), 0)
	tx.clock.Sleep(50 * time.Millisecond)
	if err != nil || pin.Out(false) != nil || !strings.Contains(strings.Join(antenna.Violations(), ""), "moved under power") {
		t.Errorf("%v, with %q", err, antenna.Violations())
	}
}

func TestRadioServesASocket(t *testing.T) {
	radio, err := sim.NewAir(drivers.NewWallClock(), sim.AirOpts{}).NewRadio(sim.RadioOpts{Module: rylr998.Module()})
	if err != nil {
		t.Fatal(err)
	}
	for range 2 {
		near, far := net.Pipe()
		served := make(chan error)
		go func() { served <- radio.Serve(far) }()
		_, _ = io.WriteString(near, "AT\r\n")
		line, _ := bufio.NewReader(near).ReadString('\n')
		if _ = near.Close(); line != "+OK\r\n" || <-served != nil {
			t.Fatalf("AT gave %q", line)
		}
	}
}
