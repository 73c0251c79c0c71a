package config

import (
	"fmt"
	"net"
	"strconv"
	"strings"
)

// Web is the dashboard's server.
type Web struct {
	Listen string `yaml:"listen"`
	// TokenFile holds the token that every request must then present.
	TokenFile string `yaml:"token_file"`
	// Hosts are further names by which browsers reach the server.
	Hosts []string `yaml:"hosts"`
}

func (w *Web) defaults() { w.Listen = "127.0.0.1:8080" }

// SetListen replaces the address, if the new one is well formed.
func (w *Web) SetListen(address string) error {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return fmt.Errorf("%q is not HOST:PORT with a port up to 65535; write one such as 127.0.0.1:8080", address)
	}
	w.Listen = address
	return nil
}

func (w *Web) check(key string, c *Config) error {
	if err := w.SetListen(w.Listen); err != nil {
		return c.Errorf(key+".listen", "%w", err)
	}
	for _, host := range w.Hosts {
		if host == "" || strings.ContainsAny(host, ":/* ") {
			return c.Errorf(key+".hosts", "%q is not a host name; write one such as bench3.example.org, with no scheme or port", host)
		}
	}
	return nil
}
