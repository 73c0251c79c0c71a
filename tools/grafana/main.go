// Command grafana writes the dashboards of configs/grafana, each in InfluxQL and
// in Flux.
//
//	go -C tools run ./grafana
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
)

func main() {
	out := flag.String("out", filepath.Join("..", "configs", "grafana", "dashboards"), "the output folder")
	flag.Parse()
	if err := write(*out); err != nil {
		fmt.Fprintln(os.Stderr, "grafana:", err)
		os.Exit(1)
	}
}

func write(dir string) error {
	for _, b := range []board{oneBench, allBenches} {
		for _, l := range []language{influxQL, flux} {
			built, err := b.build(l)
			if err != nil {
				return err
			}
			text, err := json.MarshalIndent(built, "", "  ")
			if err != nil {
				return err
			}
			if err := os.WriteFile(filepath.Join(dir, b.name+"-"+l.id+".json"), append(text, '\n'), 0o644); err != nil {
				return err
			}
		}
	}
	return nil
}
