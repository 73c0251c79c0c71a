package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

// target is a platform, as users, Go and Debian name it.
type target struct{ name, goOS, goArch, debArch string }

var (
	// Raspberry Pi OS calls its ARMv6 port armhf.
	releaseTargets = []target{
		{"arm64", "linux", "arm64", "arm64"},
		{"armv6", "linux", "arm", "armhf"},
		{"amd64", "linux", "amd64", "amd64"},
	}
	host = target{name: "host", goOS: runtime.GOOS, goArch: runtime.GOARCH}
)

func parseTargets(names string) ([]target, error) {
	var targets []target
	for name := range strings.SplitSeq(names, ",") {
		i := slices.IndexFunc(releaseTargets, func(t target) bool { return t.name == name })
		if i < 0 {
			return nil, fmt.Errorf("unknown target %q: use arm64, armv6 or amd64", name)
		}
		targets = append(targets, releaseTargets[i])
	}
	return targets, nil
}

func (t target) env() []string {
	return []string{"CGO_ENABLED=0", "GOOS=" + t.goOS, "GOARCH=" + t.goArch, "GOARM=6"}
}

// release is one version of a checkout.
type release struct {
	root, scratch, version string
	// stamp dates every file, so that one commit always gives the same bytes.
	stamp time.Time
}

type artefact struct {
	name string
	data []byte
}

var validVersion = regexp.MustCompile(`^[0-9][0-9A-Za-z.+~]*$`)

func newRelease(root, version string) (*release, error) {
	root, err := filepath.Abs(root)
	if err != nil {
		return nil, err
	}
	r := &release{root: root, version: debianVersion(version), stamp: time.Now()}
	if seconds, err := r.command(nil, "git", "log", "-1", "--format=%ct"); err == nil {
		if unix, err := strconv.ParseInt(strings.TrimSpace(seconds), 10, 64); err == nil {
			r.stamp = time.Unix(unix, 0)
		}
	}
	if version == "" {
		r.version = r.describe()
	}
	if !validVersion.MatchString(r.version) {
		return nil, fmt.Errorf("version %q is not like 1.2.0 or 1.2.0-rc1", version)
	}
	r.scratch, err = os.MkdirTemp("", "testbedd-dist-")
	return r, err
}

// debianVersion spells a tag so that dpkg sorts 1.2.0-rc1 before 1.2.0.
func debianVersion(tag string) string {
	return strings.ReplaceAll(strings.TrimPrefix(tag, "v"), "-", "~")
}

// describe returns the tag of this commit, else the latest tag and the commit's
// time, which dpkg sorts in order.
func (r *release) describe() string {
	if tag, err := r.command(nil, "git", "describe", "--tags", "--match=v[0-9]*", "--exact-match"); err == nil {
		return debianVersion(strings.TrimSpace(tag))
	}
	tag, err := r.command(nil, "git", "describe", "--tags", "--match=v[0-9]*", "--abbrev=0")
	if err != nil {
		tag = "0.0.0"
	}
	return debianVersion(strings.TrimSpace(tag)) + "+" + r.stamp.UTC().Format("20060102.150405")
}

func (r *release) build(t target) ([]artefact, error) {
	files, err := r.contents(t)
	if err != nil {
		return nil, err
	}
	deb, err := r.deb(t, files)
	if err != nil {
		return nil, err
	}
	archive, err := r.archive(t, files)
	return []artefact{deb, archive}, err
}

// binary builds testbedd, unless it is there already, and returns its path.
func (r *release) binary(t target) (string, error) {
	path := filepath.Join(r.scratch, "testbedd-"+t.goOS+"-"+t.goArch)
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	_, err := r.command(t.env(), "go", "build", "-trimpath", "-ldflags=-s -w -X main.version="+r.version,
		"-o", path, "./cmd/testbedd")
	return path, err
}

// command runs a program in the checkout and returns its output.
func (r *release) command(env []string, name string, args ...string) (string, error) {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env = r.root, append(os.Environ(), env...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", cmd, err, stderr.Bytes())
	}
	return string(out), nil
}
