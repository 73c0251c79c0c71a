package config

// Influx is the InfluxDB server that runs are exported to.
type Influx struct {
	URL       string `yaml:"url" required:"true"`
	Org       string `yaml:"org"`
	Bucket    string `yaml:"bucket" required:"true"`
	TokenFile string `yaml:"token_file"`
}
