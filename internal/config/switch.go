package config

import "strings"

// Switch is the RF switch.
type Switch struct {
	Driver string `yaml:"driver" oneof:"gpio,sim" required:"true"`
	// Pin is low for the harvester, unless Inverted.
	Pin string `yaml:"pin"`
	// Complement is the second pin of a switch that needs opposite levels.
	Complement string  `yaml:"complement"`
	Inverted   bool    `yaml:"inverted"`
	SettleS    float64 `yaml:"settle" unit:"s" min:"0" max:"1s"`
}

func (s *Switch) defaults() { s.SettleS = 0.001 }

func (s *Switch) check(key string, c *Config) error {
	switch {
	case s.Driver != Sim && strings.TrimSpace(s.Pin) == "":
		return c.Errorf(key+".pin", "name the pin that drives the switch, such as GPIO17")
	case s.Complement != "" && s.Complement == s.Pin:
		return c.Errorf(key+".complement", "%q is already %s.pin; name a second pin, or remove the key", s.Pin, key)
	}
	return nil
}
