package config

// Web is the dashboard's server.
type Web struct {
	Listen string `yaml:"listen"`
}

func (w *Web) defaults() { w.Listen = "127.0.0.1:8080" }
