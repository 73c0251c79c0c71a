package rn2xx3

import (
	"bytes"
	"fmt"
	"reflect"
	"strings"
	"testing"
)

var replies = map[string]reply{
	"ok": {kind: accepted}, "invalid_param": {kind: refused}, "busy": {kind: busy},
	"radio_tx_ok": {kind: sent}, "radio_err": {kind: failed},
	"4294967245": {kind: number, value: 4294967245}, "-3": {kind: number, value: -3},
	"radio_rx  5376656E": {kind: heard, payload: []byte("Sven")}, "radio_rx 5376656e": {kind: heard, payload: []byte("Sven")},
	"\x00RN2903 1.0.5 Nov 06 2018 10:45:27": {kind: banner},
	"radio_rx  537":                         {}, "radio_rx  zz": {}, "OK": {}, "okay": {}, "99999999999999999999": {},
}

func TestParse(t *testing.T) {
	for text, want := range replies {
		if got := parse(text); !reflect.DeepEqual(got, want) {
			t.Errorf("%q: %+v, want %+v", text, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for text := range replies {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if got := parse(string(data)); got.kind == heard && !strings.Contains(strings.ToUpper(string(data)), fmt.Sprintf("%X", got.payload)) {
			t.Fatalf("%q gave the payload %X", data, got.payload)
		}
		if got := parse(fmt.Sprintf("radio_rx  %X", data)); got.kind != heard || !bytes.Equal(got.payload, data) {
			t.Fatalf("the payload %X came back as %+v", data, got)
		}
	})
}
