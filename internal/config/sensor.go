package config

// Sensor is an INA219.
type Sensor struct {
	Driver   string  `yaml:"driver" oneof:"ina219,sim" required:"true"`
	Bus      string  `yaml:"bus"`
	Address  int     `yaml:"address" min:"64" max:"79"`
	ShuntOhm float64 `yaml:"shunt" unit:"ohm" above:"0"`
	PeriodS  float64 `yaml:"period" unit:"s" min:"1ms" max:"1s"`
}

func (s *Sensor) defaults() { *s = Sensor{Bus: "1", Address: 0x40, PeriodS: 0.01} }
