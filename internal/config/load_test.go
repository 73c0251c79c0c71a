package config

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"
)

func loadText(text string, sets ...string) (Config, error) {
	return Load(Source{Name: "bench.yaml", Text: []byte(text)}, sets...)
}

// values strips where the keys were given.
func values(t *testing.T, c Config, err error) Config {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	c.places = nil
	return c
}

const example = `bench: lab-3
harvest:  {scale: 1, sensing: continuous}
storage:  {initial: 0J, capacity: 13mJ}
timing:   {min_charge: 10ms}
policy:   {name: adaptive}
link:     {gain: 1, bandwidth: 1Hz, max_power: 7W, circuit_power: 0W, efficiency: 1}
sensor:   {driver: ina219, bus: "1", address: 0x40, shunt: 10ohm}
switch:   {driver: gpio, pin: GPIO17}
radio:    {driver: rn2483, port: /dev/ttyUSB0, region: eu868}
receiver: {driver: rn2483, port: /dev/ttyUSB1}
influx:   {url: "http://localhost:8086", org: lab, bucket: testbed, token_file: /etc/testbedd/token}
web:      {listen: "127.0.0.1:8080"}
`

func TestUnitsAndOverrides(t *testing.T) {
	c, err := loadText(example, "link.max_power=20dBm", "bench=<b>a: b</b>", "influx=null", "storage.capacity=null",
		"sensor.address=0x41", "timing={give_up: 1min}")
	c = values(t, c, err)
	if c.Link.MaxPowerW != 0.1 || c.Bench != "<b>a: b</b>" || c.Influx != nil || c.Storage.CapacityJ != 0 ||
		c.Sensor.Address != 0x41 || c.Sensor.ShuntOhm != 10 || c.Timing.GiveUpS != 60 || c.Timing.MinChargeS != 0.01 {
		t.Errorf("got %+v with sensor %+v", c, c.Sensor)
	}
}

func TestAnEmptyConfigIsThePapersModel(t *testing.T) {
	c, err := Load(Source{})
	c = values(t, c, err)
	if !reflect.DeepEqual(c.Link, Link{Gain: 1, BandwidthHz: 1, Efficiency: 1}) || c.Storage != (Storage{}) ||
		c.Sensor != nil || c.Switch != nil || c.Radio != nil || c.Influx != nil {
		t.Errorf("got %+v", c)
	}
}

func TestMistakesNameThePlaceAndTheRemedy(t *testing.T) {
	for _, c := range []struct{ text, set, want string }{
		{"link:\n  gian: 2", "", "bench.yaml:2: link.gian: unknown key; use one of: gain,"},
		{"storage: {capacity: 13mW}", "", `bench.yaml:1: storage.capacity: "13mW" is not an energy; write one such as 13mJ`},
		{"\nstorage: {capacity: -1J}", "", "bench.yaml:2: storage.capacity: -1J is too small; use more than 0"},
		{"storage: {initial: 2J, capacity: 1J}", "", "storage.initial: 2 J does not fit a capacity of 1 J; lower it"},
		{"link: {efficiency: 1.5}", "", "link.efficiency: 1.5 is too large; use at most 1"},
		{"link: {gain: .nan}", "", "link.gain"},
		{"link: {gain: [1]}", "", "takes a single value"},
		{"link: 3", "", "link: expected keys with values"},
		{"link:\n  modes:\n  - {draw: 1W, rate: 1}\n  - {draw: 1W}", "", "bench.yaml:4: link.modes[2].rate: the key is missing"},
		{"link: {modes: []}", "", "the list is empty"},
		{"harvest: {sensing: both}", "", "one of: continuous, switched"},
		{"bench: a\nbench: b", "", "bench.yaml:2: bench: the key is given twice"},
		{"bench: a\n---\nbench: b", "", "bench.yaml:3: a second YAML document"},
		{"link:\n\tgain: 1", "", "bench.yaml:2: not valid YAML"},
		{"\x00\x01\x02", "", "not valid YAML"},
		{"switch: {pin: GPIO17}", "", "bench.yaml:1: switch.driver: the key is missing"},
		{"", "link.gain", `--set: "link.gain" is not key=value`},
		{"", "link.gain=fast", "--set: link.gain: "},
		{"", "bench=a\nb", "control character"},
		{"", `bench=lab\`, "backslash"},
	} {
		_, err := loadText(c.text, strings.FieldsFunc(c.set, func(r rune) bool { return r == 0 })...)
		if !errors.As(err, new(*Error)) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q with %q gave %v; want %q", c.text, c.set, err, c.want)
		}
	}
}

func TestResavedFilesReadTheSame(t *testing.T) {
	want, err := loadText(example)
	want = values(t, want, err)
	wide := []byte{0xFF, 0xFE}
	for _, unit := range utf16.Encode([]rune(example)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for name, text := range map[string]string{
		"CRLF":         strings.ReplaceAll(example, "\n", "\r\n"),
		"CR":           strings.ReplaceAll(example, "\n", "\r"),
		"byte mark":    "\ufeff" + example,
		"UTF-16":       string(wide),
		"markers":      "# A title\n---\n" + example + "---\n",
		"letter case":  strings.NewReplacer("continuous", "Continuous", "rn2483", "RN2483", "10ohm", "10 Ohm").Replace(example),
		"no last line": strings.TrimSpace(example),
	} {
		got, err := loadText(text)
		if !reflect.DeepEqual(values(t, got, err), want) {
			t.Errorf("%s reads differently", name)
		}
	}
}

func TestEveryEmbeddedConfigLoadsAndItsResolvedFormReadsBack(t *testing.T) {
	if len(Names()) == 0 {
		t.Fatal("no embedded configs")
	}
	for _, name := range Names() {
		src, err := Open(name)
		if err != nil {
			t.Fatal(err)
		}
		want, err := Load(src, "bench=true", "harvest.scale=0.1234567890123456789", "timing.min_charge=0")
		want = values(t, want, err)
		resolved, err := want.YAML()
		if err != nil {
			t.Fatal(err)
		}
		got, err := loadText(resolved)
		if !reflect.DeepEqual(values(t, got, err), want) {
			t.Errorf("%s reads back differently from\n%s", name, resolved)
		}
	}
}

func TestOpenRefuses(t *testing.T) {
	dir := t.TempDir()
	for name, c := range map[string]struct{ text, want string }{
		"empty.yaml": {"\n", "the config is empty"},
		"large.yaml": {strings.Repeat("#", maxFileBytes+1), "limit of 1 MiB"},
	} {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, []byte(c.text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Open(path); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s gave %v, want %q", name, err, c.want)
		}
	}
	if _, err := Open("papr"); err == nil || !strings.Contains(err.Error(), "paper") {
		t.Errorf("a mistyped name gave %v, want the list of names", err)
	}
}
