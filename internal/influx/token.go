package influx

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode"

	"testbedd/internal/config"
)

const (
	// tokenVariable is the one that InfluxDB's own tools read.
	tokenVariable = "INFLUX_TOKEN"
	maxTokenBytes = 4096
)

// token is a secret. It is empty for a server that asks for none.
type token string

// readToken reads the file if one is named, and otherwise the environment.
func readToken(file string) (token, error) {
	key, text := "$"+tokenVariable, os.Getenv(tokenVariable)
	if file != "" {
		key = "influx.token_file"
		data, err := readStart(file, maxTokenBytes+1)
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			// The name is left out: it may be the token itself, pasted there by mistake.
			return "", &config.Error{Key: key, Err: fmt.Errorf(
				"cannot read the file: %w; give the path of a file that holds the token and that this user may read", pathErr.Err)}
		}
		text = strings.TrimPrefix(string(data), "\ufeff")
	}
	secret := strings.TrimSpace(text)
	if (file != "" && secret == "") || len(text) > maxTokenBytes || strings.ContainsFunc(secret, unicode.IsControl) {
		return "", &config.Error{Key: key, Err: fmt.Errorf(
			"this is not a token; give one line of 1 to %d bytes with the token, or user:password for InfluxDB 1.8", maxTokenBytes)}
	}
	return token(secret), nil
}

func readStart(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(f, limit))
	return data, errors.Join(err, f.Close())
}

func (t token) authorization() string {
	if t == "" {
		return ""
	}
	return "Token " + string(t)
}

// redact removes the token from what a server said, since some repeat it.
func (t token) redact(text string) string {
	_, password, _ := strings.Cut(string(t), ":")
	for _, secret := range []string{string(t), password} {
		if secret != "" {
			text = strings.ReplaceAll(text, secret, "[token]")
		}
	}
	return text
}
