package config

import (
	"strings"
	"testing"
)

func TestInfluxMistakesAreRefusedWithoutQuotingSecrets(t *testing.T) {
	for set, want := range map[string]string{
		"influx.url=http://ann:s3cret@localhost:8086":   "influx.token_file",
		"influx.url=http://localhost:8086/?p=s3cret":    "influx.token_file",
		"influx.url=localhost:8086":                     "http://localhost:8086",
		"influx.url=ftp://localhost":                    "http://localhost:8086",
		"influx.url=http://localhost:80860":             "http://localhost:8086",
		"influx.url=http://localhost:8086/api/v2/write": "remove /api/v2",
		"influx.bucket=a\x07b":                          "name the bucket",
		"influx.timeout=0s":                             "influx.timeout",
		"influx.token=s3cret":                           "token_file",
	} {
		_, err := Load(Source{}, "influx.url=http://localhost:8086", "influx.bucket=testbed", set)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s: got %v, want a mention of %q", set, err, want)
		}
	}
}
