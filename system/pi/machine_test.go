//go:build linux

package pi

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"testbedd/system/internal/harness"
)

// machine is a running guest.
type machine struct {
	console net.Conn
	replies *bufio.Reader
	monitor *monitor
	radios  *radios
}

// overlay packs what the guest has beyond Debian: its start-up files, and testbedd's
// files where the package puts them.
func overlay(t *testing.T) string {
	t.Helper()
	root, shipped := t.TempDir(), filepath.Join(harness.Root(t), "systemd")
	check(t, os.CopyFS(root, os.DirFS("testdata/root")), os.Chmod(root, 0o755), os.Chmod(filepath.Join(root, "init"), 0o755))
	writeFile(t, filepath.Join(root, "usr/bin/testbedd"), readFile(t, harness.Binary(t, harness.Target{OS: "linux", Arch: "arm64"})), 0o755)
	for name, path := range map[string]string{
		"testbedd.service":  "usr/lib/systemd/system/testbedd.service",
		"testbedd.sysusers": "usr/lib/sysusers.d/testbedd.conf",
		"testbedd.rules":    "usr/lib/udev/rules.d/60-testbedd.rules",
	} {
		writeFile(t, filepath.Join(root, path), readFile(t, shipped, name), 0o644)
	}
	archive := filepath.Join(t.TempDir(), "overlay.cpio")
	pack(t, root, archive)
	return archive
}

// boot starts the guest, and returns once its shell answers.
func boot(t *testing.T) *machine {
	t.Helper()
	qemu := harness.Tool(t, "qemu-system-aarch64")
	harness.Tool(t, "cpio")
	built, dir := image(t), t.TempDir()
	// The kernel unpacks one archive after another.
	writeFile(t, filepath.Join(dir, "initrd"), readFile(t, built, rootFile)+readFile(t, overlay(t)), 0o644)

	cmd := exec.Command(qemu, "-machine", "raspi3b", "-display", "none", "-no-reboot", "-nodefaults",
		// On a host with few cores, four threads spend their time waiting for each other.
		"-accel", "tcg,thread=single",
		"-kernel", filepath.Join(built, kernelFile), "-dtb", filepath.Join(built, treeFile), "-initrd", "initrd",
		// iomem lets root map the GPIO registers, as /dev/gpiomem does on Raspberry Pi OS.
		"-append", "console=ttyS1,115200 quiet loglevel=1 panic=-1 iomem=relaxed systemd.unit=console.service "+
			// These parts of the kernel are only slow to start.
			"cryptomgr.notests initcall_blacklist=trace_eval_init,tracer_init_tracefs,init_kprobe_trace "+
			`modules="`+strings.Join(kernelModules, " ")+`"`,
		"-serial", "chardev:sender", "-serial", "chardev:console", "-device", "usb-serial,chardev=receiver,port=1", "-mon", "monitor,mode=control")
	// A test that times out runs no clean-up.
	cmd.Dir, cmd.SysProcAttr = dir, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	link := func(name string) net.Conn { return connect(t, cmd, name) }
	m := &machine{console: link("console"), monitor: &monitor{conn: link("monitor")}}
	m.replies = bufio.NewReader(m.console)
	m.radios = playRadios(t, link("sender"), link("receiver"), m.monitor)
	harness.Start(t, cmd)
	for _, end := range cmd.ExtraFiles {
		check(t, end.Close())
	}
	m.monitor.greet(t)
	m.reply(t, "the boot")
	m.until(t, "the USB adapter is there", "ls /dev/ttyUSB0")
	// Only the bench's devices get their udev events, for the rest take long.
	m.must(t, "udevadm trigger --action=add --settle /sys/class/i2c-dev/* /sys/bus/gpio/devices/* /sys/class/tty/ttyAMA0 /sys/class/tty/ttyUSB0")
	return m
}

// connect gives QEMU a character device, and returns its other end.
func connect(t *testing.T, qemu *exec.Cmd, name string) net.Conn {
	t.Helper()
	fds, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM|syscall.SOCK_CLOEXEC, 0)
	check(t, err)
	ours := os.NewFile(uintptr(fds[0]), name)
	conn, err := net.FileConn(ours)
	check(t, err, ours.Close())
	t.Cleanup(func() { _ = conn.Close() })
	qemu.ExtraFiles = append(qemu.ExtraFiles, os.NewFile(uintptr(fds[1]), name))
	qemu.Args = append(qemu.Args, "-chardev", fmt.Sprintf("socket,id=%s,fd=%d", name, 2+len(qemu.ExtraFiles)))
	return conn
}

// reply reads the console up to the next exit code.
func (m *machine) reply(t *testing.T, what string) (output string, code int) {
	t.Helper()
	check(t, m.console.SetReadDeadline(time.Now().Add(2*harness.Patience)))
	for {
		line, err := m.replies.ReadString('\n')
		text, end, found := strings.Cut(line, "<<exit ")
		if output += text; err != nil {
			t.Fatalf("%s: %v, after:\n%s", what, err, output)
		}
		if found {
			code, err = strconv.Atoi(strings.TrimSuffix(strings.TrimSpace(end), ">>"))
			check(t, err)
			return output, code
		}
	}
}

// sh runs one line in the guest's shell, as root.
func (m *machine) sh(t *testing.T, line string) (output string, code int) {
	t.Helper()
	_, err := fmt.Fprintln(m.console, line)
	check(t, err)
	return m.reply(t, line)
}

// exits runs a line that must end with a code and say each of the texts.
func (m *machine) exits(t *testing.T, want int, line string, texts ...string) string {
	t.Helper()
	output, code := m.sh(t, line)
	if code != want {
		t.Fatalf("%s: exit code %d, want %d:\n%s", line, code, want, output)
	}
	for _, text := range texts {
		if !strings.Contains(output, text) {
			t.Errorf("%s does not say %q:\n%s", line, text, output)
		}
	}
	return output
}

func (m *machine) must(t *testing.T, line string, texts ...string) string {
	t.Helper()
	return m.exits(t, 0, line, texts...)
}

// until repeats a line until it succeeds.
func (m *machine) until(t *testing.T, what, line string) {
	t.Helper()
	harness.Until(t, what, func() error {
		if output, code := m.sh(t, line); code != 0 {
			return errors.New(output)
		}
		return nil
	})
}

// monitor is QEMU's machine protocol. It is safe for concurrent use.
type monitor struct {
	mu      sync.Mutex
	conn    net.Conn
	replies *json.Decoder
}

func (q *monitor) greet(t *testing.T) {
	t.Helper()
	q.mu.Lock()
	defer q.mu.Unlock()
	q.replies = json.NewDecoder(q.conn)
	_, err := q.call(`{"execute": "qmp_capabilities"}`)
	check(t, err)
}

func (q *monitor) call(request string) (json.RawMessage, error) {
	err := q.conn.SetDeadline(time.Now().Add(harness.Patience))
	if err == nil {
		_, err = fmt.Fprintln(q.conn, request)
	}
	for err == nil {
		var reply struct{ Return, Error json.RawMessage }
		switch err = q.replies.Decode(&reply); {
		case reply.Return != nil:
			return reply.Return, nil
		case reply.Error != nil:
			err = errors.New(string(reply.Error))
		}
	}
	return nil, fmt.Errorf("%s: %w", request, err)
}

// word reads 32 bits of the guest's physical memory.
func (q *monitor) word(address uint32) (value uint32, err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	reply, err := q.call(fmt.Sprintf(`{"execute": "human-monitor-command", "arguments": {"command-line": "xp /1wx %#x"}}`, address))
	if err == nil {
		_, err = fmt.Sscanf(string(reply), `"%x: 0x%8x`, &address, &value)
	}
	return value, err
}

// position is what GPIO17 tells the switch.
type position string

const (
	transmit position = "driven high"
	harvest  position = "driven low"
	// released leaves the switch to its pull-down resistor, which selects the harvester.
	released position = "an input"
)

// pin reads GPFSEL1 and GPLEV0 (BCM2835 ARM Peripherals, section 6.1).
func (q *monitor) pin() (position, error) {
	const output = 1
	function, errFunction := q.word(0x3F200004)
	levels, errLevels := q.word(0x3F200034)
	switch err := errors.Join(errFunction, errLevels); {
	case function>>21&7 != output:
		return released, err
	case levels>>17&1 == 1:
		return transmit, err
	default:
		return harvest, err
	}
}

func (m *machine) wantPin(t *testing.T, when string, want position) {
	t.Helper()
	if got, err := m.monitor.pin(); err != nil || got != want {
		t.Errorf("%s the pin is %s, want %s; %v", when, got, want, err)
	}
}
