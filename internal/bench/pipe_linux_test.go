package bench

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"testing"
)

func TestAClosedPipeEndsTheProcessOnlyOnceReleased(t *testing.T) {
	const variable, survived = "TESTBEDD_TEST_PIPE", 7
	if state := os.Getenv(variable); state != "" {
		if release := outliveReaders(); state == "released" && release() != nil {
			os.Exit(1)
		}
		fmt.Fprintln(os.Stderr, "a warning")
		os.Exit(survived)
	}
	const killed = -1
	for state, want := range map[string]int{"held": survived, "released": killed} {
		reader, writer, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env, child.Stderr = append(os.Environ(), variable+"="+state), writer
		err = errors.Join(reader.Close(), child.Run(), writer.Close())
		if got := child.ProcessState.ExitCode(); got != want || !errors.As(err, new(*exec.ExitError)) {
			t.Errorf("%s: exit code %d, want %d: %v", state, got, want, err)
		}
	}
}
