package config

// Scene is the harvest that a simulated sensor sees.
type Scene struct {
	Seed int64 `yaml:"seed"`
}
