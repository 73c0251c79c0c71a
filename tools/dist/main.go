// Command dist builds the Debian packages and archives of a release.
//
//	go -C tools run ./dist [-version 1.2.0] [-targets arm64,armv6,amd64] [-out DIR]
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

func main() {
	version := flag.String("version", "", "the version to stamp (default: from the latest git tag)")
	names := flag.String("targets", "arm64,armv6,amd64", "the platforms to build")
	root := flag.String("root", "..", "the checkout")
	out := flag.String("out", "", "the output folder (default: dist in the checkout)")
	flag.Parse()
	if *out == "" {
		*out = filepath.Join(*root, "dist")
	}
	if err := run(*root, *out, *version, *names); err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

func run(root, out, version, names string) (err error) {
	targets, err := parseTargets(names)
	if err != nil {
		return err
	}
	r, err := newRelease(root, version)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(r.scratch)) }()
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var sums strings.Builder
	for _, t := range targets {
		artefacts, err := r.build(t)
		if err != nil {
			return fmt.Errorf("%s: %w", t.name, err)
		}
		for _, a := range artefacts {
			path := filepath.Join(out, a.name)
			if err := os.WriteFile(path, a.data, 0o644); err != nil {
				return err
			}
			fmt.Println(path)
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(a.data), a.name)
		}
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), []byte(sums.String()), 0o644)
}
