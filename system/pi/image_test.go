//go:build linux

package pi

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"testbedd/system/internal/harness"
)

// The files of a built image.
const (
	kernelFile = "kernel"
	treeFile   = "pi.dtb"
	rootFile   = "root.cpio"
)

// kernelModules are Debian's, in the order in which the guest loads them.
var kernelModules = strings.Fields("i2c-dev usb-common usbcore udc-core roles phy-generic dwc2 usbserial ftdi_sio")

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	check(t, err)
	return string(data)
}

func writeFile(t *testing.T, path, text string, mode os.FileMode) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), mode))
}

// only returns the one path that matches a pattern.
func only(t *testing.T, pattern ...string) string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(pattern...))
	if err != nil || len(paths) != 1 {
		t.Fatalf("%s matches %q; %v", filepath.Join(pattern...), paths, err)
	}
	return paths[0]
}

// runIn runs a tool in a folder, and returns its output.
func runIn(t *testing.T, dir, tool string, args ...string) string {
	t.Helper()
	cmd := exec.Command(tool, args...)
	cmd.Dir = dir
	return harness.Output(t, cmd)
}

// pack writes a folder as an initramfs whose files belong to root.
func pack(t *testing.T, dir, archive string) {
	t.Helper()
	cmd := exec.Command("cpio", "--quiet", "--create", "--format=newc", "--owner=0:0", "-O", archive)
	cmd.Dir, cmd.Stdin = dir, strings.NewReader(runIn(t, dir, "find", "."))
	harness.Output(t, cmd)
}

// image returns the folder of the guest's kernel, device tree and root. It is
// built once for each version of this file and of the sensor's module.
func image(t *testing.T) string {
	t.Helper()
	cache, err := os.UserCacheDir()
	check(t, err)
	recipe := sha256.Sum256([]byte(readFile(t, "image_test.go") + readFile(t, "testdata", "module", "fakeina.c")))
	dir := filepath.Join(cache, "testbedd", fmt.Sprintf("pi-%x", recipe[:6]))
	if _, err := os.Stat(dir); err == nil {
		return dir
	}
	for _, tool := range []string{"apt-get", "aarch64-linux-gnu-gcc", "make", "dtc"} {
		harness.Tool(t, tool)
	}
	check(t, os.MkdirAll(filepath.Dir(dir), 0o755))
	out, err := os.MkdirTemp(filepath.Dir(dir), "pi-unfinished-")
	check(t, err)
	defer func() { check(t, os.RemoveAll(out)) }()

	apt, root := newArchive(t), t.TempDir()
	buildKernel(t, apt, out, filepath.Join(root, "modules"))
	for _, deb := range apt.download(apt.withDependencies("systemd", "udev", "busybox-static")...) {
		runIn(t, root, "dpkg-deb", "--extract", deb, ".")
	}
	for _, unused := range []string{"share/doc", "share/man", "share/locale", "lib/aarch64-linux-gnu/gconv"} {
		check(t, os.RemoveAll(filepath.Join(root, "usr", unused)))
	}
	pack(t, root, filepath.Join(out, rootFile))
	// Another run of the tests may have finished first, and its image is as good.
	if err := os.Rename(out, dir); !errors.Is(err, os.ErrExist) {
		check(t, err)
	}
	return dir
}

// buildKernel puts the kernel and the device tree in out, and modules in their folder.
func buildKernel(t *testing.T, apt archive, out, modules string) {
	t.Helper()
	files := t.TempDir()
	kernel := apt.dependency("linux-image-arm64", `linux-image-\S+-arm64`)
	headers := strings.Replace(kernel, "image", "headers", 1)
	packages := []string{kernel, headers, apt.dependency(headers, `linux-headers-\S+-common`), apt.dependency(headers, `linux-kbuild-[\d.]+`) + ":" + runtime.GOARCH}
	for _, deb := range apt.download(packages...) {
		runIn(t, files, "dpkg-deb", "--extract", deb, ".")
	}
	check(t, os.CopyFS(modules, os.DirFS("testdata/module")))
	source := filepath.Join(files, "usr", "src", headers)
	makefile := strings.ReplaceAll(readFile(t, source, "Makefile"), "include /usr/src", "include "+filepath.Dir(source))
	writeFile(t, filepath.Join(source, "Makefile"), makefile, 0o644)
	runIn(t, source, "make", "-s", "M="+modules, "ARCH=arm64", "CROSS_COMPILE=aarch64-linux-gnu-", "modules")
	for _, name := range kernelModules {
		path := strings.TrimSpace(runIn(t, files, "find", "lib/modules", "-name", name+".ko"))
		writeFile(t, filepath.Join(modules, name+".ko"), readFile(t, files, path), 0o644)
	}
	writeFile(t, filepath.Join(out, kernelFile), readFile(t, only(t, files, "boot/vmlinuz-*")), 0o644)

	// Two of Debian's line names collide with periph's aliases and stop its
	// memory-mapped driver, which is the one that Raspberry Pi OS users get.
	tree := runIn(t, files, "dtc", "-q", "-I", "dtb", "-O", "dts", only(t, files, "usr/lib/linux-image-*/broadcom/bcm2837-rpi-3-b.dtb"))
	writeFile(t, filepath.Join(files, "pi.dts"), strings.NewReplacer("PWM0_OUT", "AUDIO_R", "PWM1_OUT", "AUDIO_L").Replace(tree), 0o644)
	runIn(t, out, "dtc", "-q", "-O", "dtb", "-o", treeFile, filepath.Join(files, "pi.dts"))
	// This does what dtoverlay=disable-bt does: it frees the UART to be /dev/ttyAMA0.
	runIn(t, out, "fdtput", "--remove", treeFile, "/soc/serial@7e201000/bluetooth")
}

// archive is the host's apt sources, seen from an arm64 machine with nothing
// installed. It changes nothing on the host.
type archive struct {
	t   *testing.T
	dir string
}

func newArchive(t *testing.T) archive {
	t.Helper()
	a := archive{t, t.TempDir()}
	writeFile(t, filepath.Join(a.dir, "status"), "", 0o644)
	check(t, os.MkdirAll(filepath.Join(a.dir, "lists", "partial"), 0o755), os.MkdirAll(filepath.Join(a.dir, "archives", "partial"), 0o755))
	a.run(a.dir, "apt-get", "-qq", "--error-on=any", "update")
	return a
}

func (a archive) run(dir, tool string, args ...string) string {
	a.t.Helper()
	for _, option := range []string{
		"Dir::State::Lists=" + filepath.Join(a.dir, "lists"), "Dir::State::status=" + filepath.Join(a.dir, "status"),
		"Dir::Cache=" + a.dir, "Dir::Cache::pkgcache=pkgcache.bin", "Acquire::Languages=none", "Acquire::Retries=3",
		"APT::Architecture=arm64", "APT::Architectures=arm64," + runtime.GOARCH,
	} {
		args = append(args, "-o", option)
	}
	return runIn(a.t, dir, tool, args...)
}

// dependency returns the dependency of a package whose name matches a pattern.
func (a archive) dependency(of, pattern string) string {
	a.t.Helper()
	list := a.run(a.dir, "apt-cache", "depends", of)
	match := regexp.MustCompile(`Depends: (` + pattern + `)`).FindStringSubmatch(list)
	if match == nil {
		a.t.Fatalf("no dependency matches %s:\n%s", pattern, list)
	}
	return match[1]
}

func (a archive) withDependencies(packages ...string) (all []string) {
	a.t.Helper()
	plan := a.run(a.dir, "apt-get", append([]string{"--simulate", "--no-install-recommends", "install"}, packages...)...)
	for _, match := range regexp.MustCompile(`(?m)^Inst (\S+)`).FindAllStringSubmatch(plan, -1) {
		all = append(all, match[1])
	}
	return all
}

// download returns the paths of the packages' files.
func (a archive) download(packages ...string) []string {
	a.t.Helper()
	dir := a.t.TempDir()
	a.run(dir, "apt-get", append([]string{"-qq", "download"}, packages...)...)
	debs, err := filepath.Glob(filepath.Join(dir, "*.deb"))
	check(a.t, err)
	return debs
}
