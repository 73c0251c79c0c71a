package bench

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"testbedd/calibration"
	"testbedd/internal/config"
)

// CalibrationPath is the config's calibration file, or else the bench's own in
// the state folder.
func CalibrationPath(cfg config.Config, stateDir string) string {
	if cfg.Calibration != "" {
		return cfg.Calibration
	}
	return benchFile(stateDir, "calibration", cfg.Bench)
}

// benchFile is the path of a bench's JSON file of some kind in the state folder.
func benchFile(stateDir, kind, bench string) string {
	var name strings.Builder
	for _, r := range bench {
		if strings.ContainsRune(`%/:*?"<>|`, r) {
			fmt.Fprintf(&name, "%%%02X", r)
		} else {
			name.WriteRune(r)
		}
	}
	return filepath.Join(stateDir, kind+"-"+name.String()+".json")
}

// LoadCalibration reads the bench's calibration. It returns nil if the config
// names no file and the state folder has none. Every error is a [*config.Error].
func LoadCalibration(cfg config.Config, stateDir string) (*calibration.File, error) {
	file, err := calibration.Load(CalibrationPath(cfg, stateDir))
	switch {
	case err == nil:
		return file, nil
	case !errors.Is(err, os.ErrNotExist):
		return nil, &config.Error{Err: err}
	case cfg.Calibration == "":
		return nil, nil
	}
	return nil, cfg.Errorf("calibration", "%q: %w; make it with 'testbedd calibrate', or remove the key", cfg.Calibration, os.ErrNotExist)
}

// CalibrationToEdit is [LoadCalibration] for a command that writes the file: where
// there is none yet, it returns an empty one.
func CalibrationToEdit(cfg config.Config, stateDir string) (*calibration.File, error) {
	file, err := LoadCalibration(cfg, stateDir)
	if file == nil && (err == nil || errors.Is(err, os.ErrNotExist)) {
		return new(calibration.File), nil
	}
	return file, err
}
