package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"unicode"
)

const maxTokenBytes = 4096

// ReadToken returns the secret in the file that a key names or, with no file, in
// an environment variable, which may be empty. Every error is an [*Error]. None
// repeats the file's name, which may be the token, pasted there by mistake.
func ReadToken(key, file, variable string) (string, error) {
	text := os.Getenv(variable)
	if file == "" {
		key = "$" + variable
	} else {
		data, err := readStart(file, maxTokenBytes+1)
		if inner, ok := errors.AsType[*fs.PathError](err); ok {
			err = inner.Err
		}
		if err != nil {
			return "", &Error{Key: key, Err: fmt.Errorf("cannot read the file: %w; name a readable file that holds the token", err)}
		}
		text = string(data)
	}
	token := strings.TrimSpace(strings.TrimPrefix(text, "\ufeff"))
	switch {
	case file != "" && token == "":
		return "", &Error{Key: key, Err: errors.New("the file is empty; put the token in it")}
	case len(text) > maxTokenBytes || strings.ContainsFunc(token, unicode.IsControl):
		return "", &Error{Key: key, Err: fmt.Errorf("this is not a token; give one line of 1 to %d bytes", maxTokenBytes)}
	}
	return token, nil
}
