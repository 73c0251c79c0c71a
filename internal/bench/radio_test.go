package bench

import (
	"testing"

	"testbedd/internal/config"
	"testbedd/internal/record"
)

var radioNames = []string{"rn2483", "rn2903", "rylr998"}

func radioConfig(t *testing.T, sets ...string) config.Config {
	t.Helper()
	src, err := config.Embedded("sim")
	if err != nil {
		t.Fatal(err)
	}
	cfg, err := config.Load(src, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

// onAir opens a simulated bench's uplink, with the antenna on the radio.
func onAir(t *testing.T, sets ...string) (*Bench, *Uplink) {
	t.Helper()
	b := New(radioConfig(t, sets...), nil)
	t.Cleanup(func() { _ = b.Close() })
	u, err := b.OpenUplink("")
	if err != nil {
		t.Fatal(err)
	}
	rf, err := b.OpenSwitch()
	if err == nil {
		err = rf.Transmit()
	}
	if err != nil {
		t.Fatal(err)
	}
	return b, u
}

func TestEveryModeFitsItsSlotAndMatchesTheAir(t *testing.T) {
	for _, name := range radioNames {
		b, u := onAir(t, "radio.module="+name, "radio.loss=0.3")
		var counts record.PacketCounts
		for i, mode := range u.Table().Modes {
			if err := u.Prepare(i); err != nil {
				t.Fatal(err)
			}
			start := b.Clock.Now()
			out := u.Send(i)
			if took := (b.Clock.Now() - start).Seconds(); out.Err != nil || took > mode.PacketS || took < 0.85*mode.PacketS {
				t.Fatalf("%s %s: took %g s of a slot of %g s: %v", name, mode.Name, took, mode.PacketS, out.Err)
			}
			counts.Add(out.Counts)
		}
		for i, sent := range u.Sim.Transmissions() {
			if mode := u.Table().Modes[i]; sent.Setting != mode.Setting || sent.End-sent.Start != mode.Airtime {
				t.Fatalf("%s %s went out as %+v", name, mode.Name, sent)
			}
		}
		if counts.Sent != u.Sim.Counts().Sent || counts.Delivered != u.ReceiverSim.Counts().Received || counts.Lost == 0 {
			t.Errorf("%s: counted %+v; the air had %+v and %+v", name, counts, u.Sim.Counts(), u.ReceiverSim.Counts())
		}
	}
}
