package config

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestResavedConfig(t *testing.T) {
	const text = "harvest:\n  sensing: switched\nstorage:\n  capacity: 130µJ\nlink:\n  gain: 1435.5\n"
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	for _, saved := range []string{
		"\ufeff" + text, utf16, strings.TrimSpace(text),
		strings.ReplaceAll(text, "\n", " \r\n"), strings.ReplaceAll(text, "\n", "\r"), strings.ReplaceAll(text, " ", "\u00a0"),
		strings.NewReplacer("switched", `"Switched"`, "130µJ", "130 uJ # small", "1435.5", "1.4355E+03").Replace(text),
	} {
		c, err := Load(Source{Name: "bench.yaml", Text: []byte(saved)})
		if err != nil || c.Harvest.Sensing != "switched" || c.Storage.CapacityJ != 130e-6 || c.Link.Gain != 1435.5 {
			t.Errorf("%q: got %+v, %+v, %v", saved, c.Harvest, c.Storage, err)
		}
	}
	for saved, want := range map[string]string{
		strings.ReplaceAll(text, "1435.5", "1435,5"): "bench.yaml:6: link.gain: \"1435,5\" has a comma",
		strings.ReplaceAll(text, "µ", "\xb5"):        "save it as UTF-8",
		strings.ReplaceAll(text, "  ", "\t"):         "indent with spaces",
		strings.ReplaceAll(text, "gain", "Gain"):     "bench.yaml:6: link.Gain",
	} {
		if _, err := Load(Source{Name: "bench.yaml", Text: []byte(saved)}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", saved, err, want)
		}
	}
}
