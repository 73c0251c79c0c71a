// Package configs holds the example benches that "--config NAME" selects.
package configs

import "embed"

// Files holds one NAME.yaml for each bench.
//
//go:embed *.yaml
var Files embed.FS
