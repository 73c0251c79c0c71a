package config

// Switch is the RF switch.
type Switch struct {
	Driver  string  `yaml:"driver" oneof:"gpio,sim" required:"true"`
	Pin     string  `yaml:"pin"`
	SettleS float64 `yaml:"settle" unit:"s" min:"0" max:"1s"`
}

func (s *Switch) defaults() { s.SettleS = 0.001 }
