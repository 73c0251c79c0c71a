package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var licenceName = regexp.MustCompile(`(?i)licen[cs]e|^copying|^notice`)

// notices gathers the licences of all that the program links or embeds into one
// file, and returns its path.
func (r *release) notices(t target) (string, error) {
	listing, err := r.command(t.env(), "go", "list", "-deps",
		"-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{end}}", "./cmd/testbedd")
	if err != nil {
		return "", err
	}
	goRoot, err := r.command(nil, "go", "env", "GOROOT")
	if err != nil {
		return "", err
	}
	modules := strings.FieldsFunc(listing, func(c rune) bool { return c == '\n' })
	slices.Sort(modules)

	var text strings.Builder
	if err := quote(&text, "Go", filepath.Join(strings.TrimSpace(goRoot), "LICENSE")); err != nil {
		return "", err
	}
	for _, module := range slices.Compact(modules) {
		name, dir, _ := strings.Cut(module, "\t")
		found, err := quoteLicences(&text, name, dir)
		if err != nil {
			return "", err
		}
		if !found {
			return "", fmt.Errorf("%s has no licence file, so it cannot be shipped", name)
		}
	}
	if _, err := quoteLicences(&text, "testbedd/internal", filepath.Join(r.root, "internal")); err != nil {
		return "", err
	}
	path := filepath.Join(r.scratch, "notices-"+t.name)
	return path, os.WriteFile(path, []byte(text.String()), 0o644)
}

// quoteLicences appends the licence files anywhere under dir, since a module may
// carry fonts or code under other terms than its own.
func quoteLicences(text *strings.Builder, owner, dir string) (found bool, err error) {
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, d fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case d.IsDir() && d.Name() == "testdata":
			return fs.SkipDir
		case d.IsDir() || filepath.Ext(name) == ".go" || !licenceName.MatchString(name):
			return nil
		}
		found = true
		return quote(text, owner+": "+name, filepath.Join(dir, name))
	})
	return found, err
}

func quote(text *strings.Builder, title, path string) error {
	licence, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	fmt.Fprintf(text, "==== %s ====\n\n%s\n", title, licence)
	return nil
}
