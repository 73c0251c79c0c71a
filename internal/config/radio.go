package config

// Radio is the sending module.
type Radio struct {
	Driver string `yaml:"driver" oneof:"rn2483,rn2903,rylr998,sim" required:"true"`
	Port   string `yaml:"port"`
	Region string `yaml:"region" oneof:"eu868,us915,shielded"`
}

// Receiver is the listening module.
type Receiver struct {
	Driver string `yaml:"driver" oneof:"rn2483,rn2903,rylr998,sim" required:"true"`
	Port   string `yaml:"port"`
}
