package replay

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"
)

const benchRows = 1_000_000

func benchFile(header string, line func(i int, powerW float64) string) []byte {
	random := rand.New(rand.NewPCG(1, 2))
	out := bytes.NewBufferString(header + "\n")
	for i := range benchRows {
		out.WriteString(line(i, 1e-3*random.Float64()) + "\n")
	}
	return out.Bytes()
}

func nativeLine(i int, powerW float64) string { return fmt.Sprintf("%.3f,%v", float64(i)/1000, powerW) }

// BenchmarkReader streams a million rows. "encoding/csv" is the yardstick: the
// standard library splitting and parsing the native file, and nothing more.
func BenchmarkReader(b *testing.B) {
	start := time.Date(2025, 3, 4, 10, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		name, header string
		line         func(int, float64) string
	}{
		{"native", "time_s,power_w", nativeLine},
		{"epoch", "timestamp;bus_mv;power_uw", func(i int, powerW float64) string {
			return fmt.Sprintf("%d;1200;%d,%02d", start.UnixMilli()+int64(i), int(powerW*1e6), i%100)
		}},
		{"quoted dates", `"Time","Current (A)","Voltage (V)"`, func(i int, powerW float64) string {
			return fmt.Sprintf(`"%s","%.6e","2.0"`, start.Add(time.Duration(i)*time.Millisecond).Format(time.RFC3339Nano), powerW/2)
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			data := benchFile(c.header, c.line)
			b.SetBytes(int64(len(data)))
			b.ReportAllocs()
			for b.Loop() {
				r, err := NewReader(bytes.NewReader(data), Options{})
				if err == nil {
					err = each(r, func(Row) error { return nil })
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	b.Run("encoding/csv", func(b *testing.B) {
		data := benchFile("0,0", nativeLine)
		b.SetBytes(int64(len(data)))
		for b.Loop() {
			r := csv.NewReader(bytes.NewReader(data))
			r.ReuseRecord = true
			for record, err := r.Read(); err == nil; record, err = r.Read() {
				for _, text := range record {
					if _, err := strconv.ParseFloat(text, 64); err != nil {
						b.Fatal(err)
					}
				}
			}
		}
	})
}
