package config

// Store is the run store.
type Store struct {
	// MaxBytes is zero for no limit.
	MaxBytes float64 `yaml:"max_size" unit:"B" above:"0"`
}
