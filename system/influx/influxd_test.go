package influx

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"testbedd/system/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

const (
	influxdPackage = "github.com/influxdata/influxdb/cmd/influxd"
	influxdVersion = "v1.8.10"
	database       = "testbed"
	password       = "s3cret-word"
	token          = "bench:" + password
)

// influxdPath finds that version on PATH, or builds it into the user's cache.
var influxdPath = sync.OnceValues(func() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	built := filepath.Join(cache, "testbedd", "bin", "influxd")
	onPath, _ := exec.LookPath("influxd")
	for _, path := range []string{onPath, built} {
		if info, err := exec.Command("go", "version", "-m", path).Output(); err == nil && strings.Contains(string(info), "/influxdb\t"+influxdVersion+"\t") {
			return path, nil
		}
	}
	install := exec.Command("go", "install", influxdPackage+"@"+influxdVersion)
	install.Env = append(os.Environ(), "CGO_ENABLED=0", "GOBIN="+filepath.Dir(built))
	if out, err := install.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%s: %w\n%s", install, err, out)
	}
	return built, nil
})

// The limit on a request is far below the exporter's, so that every backlog meets a real 413.
const influxdConfig = `
reporting-disabled = true
bind-address = %[1]q
[meta]
dir = "%[3]s/meta"
[data]
dir = "%[3]s/data"
wal-dir = "%[3]s/wal"
query-log-enabled = false
[monitor]
store-enabled = false
[logging]
level = "warn"
[http]
bind-address = %[2]q
auth-enabled = true
flux-enabled = %[4]t
log-enabled = false
max-body-size = 200000
`

// influxd is a server with one user and one database.
type influxd struct {
	t           testing.TB
	url, config string
	process     *harness.Process
}

// Flux takes seconds to start, so only a test that needs it asks for it.
const withFlux, withoutFlux = true, false

func startInfluxd(t testing.TB, flux bool) *influxd {
	dir, addr := t.TempDir(), harness.FreeAddr(t)
	s := &influxd{t: t, url: "http://" + addr, config: filepath.Join(dir, "influxdb.conf")}
	check(t, os.WriteFile(s.config, fmt.Appendf(nil, influxdConfig, "127.0.0.1:0", addr, filepath.ToSlash(dir), flux), 0o600))
	s.start()
	s.influxQL("CREATE USER bench WITH PASSWORD '" + password + "' WITH ALL PRIVILEGES")
	s.influxQL("CREATE DATABASE " + database)
	return s
}

// start also brings a killed server back, on its port and with its data.
func (s *influxd) start() {
	s.t.Helper()
	path, err := influxdPath()
	if err != nil {
		harness.Missing(s.t, "no influxd: %v", err)
	}
	s.process = harness.Start(s.t, exec.Command(path, "run", "-config", s.config))
	// On a busy machine, starting Flux outlasts harness.Patience.
	for ; !s.process.Exited(); time.Sleep(100 * time.Millisecond) {
		if _, err := s.request(http.MethodGet, "/ping", "", ""); err == nil {
			return
		}
	}
	s.t.Fatal("influxd has ended")
}

func (s *influxd) request(method, path, contentType, body string) ([]byte, error) {
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.url+path, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Token "+token)
	request.Header.Set("Content-Type", contentType)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer func() { _ = response.Body.Close() }()
	answer, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode/100 != 2 {
		err = fmt.Errorf("%s: %s: %s", body, response.Status, answer)
	}
	return answer, err
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
