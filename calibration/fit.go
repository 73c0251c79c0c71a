package calibration

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"
)

// A gain outside these limits is a wrong shunt value or unit, not a tolerance.
const (
	minGain = 0.5
	maxGain = 2.0
)

// Quantity is what reference points are of. Their values are in A, W or V.
type Quantity string

// The quantities.
const (
	Current Quantity = "current"
	Power   Quantity = "power"
	Voltage Quantity = "voltage"
)

// Point is one comparison of a sensor with a trusted instrument.
type Point struct {
	Reference float64 `json:"reference"`
	// Measured is what the sensor read, with no correction applied.
	Measured float64 `json:"measured"`
	// Residual is the corrected reading less the reference. [FitSensor] sets it.
	Residual float64 `json:"residual"`
}

// Fit is the least-squares line measured = Gain·reference + Offset.
type Fit struct {
	Taken    time.Time `json:"taken"`
	Quantity Quantity  `json:"quantity"`
	Gain     float64   `json:"gain"`
	Offset   float64   `json:"offset"`
	Points   []Point   `json:"points"`
	// RMSResidual and MaxResidual say nothing with two points, which any line fits.
	RMSResidual float64 `json:"rms_residual"`
	MaxResidual float64 `json:"max_residual"`
}

// FitSensor fits a gain and an offset. It needs two different references, and
// refuses a gain that no working sensor has. The caller sets Taken.
func FitSensor(quantity Quantity, points []Point) (Fit, error) {
	if quantity != Current && quantity != Power && quantity != Voltage {
		return Fit{}, fmt.Errorf("quantity %q is not %s, %s or %s", quantity, Current, Power, Voltage)
	}
	references, measured := make([]float64, len(points)), make([]float64, len(points))
	for i, p := range points {
		if sum := p.Reference + p.Measured; math.IsNaN(sum) || math.IsInf(sum, 0) {
			return Fit{}, fmt.Errorf("point %d is not a pair of finite numbers", i+1)
		}
		references[i], measured[i] = p.Reference, p.Measured
	}
	if len(points) < 2 || slices.Min(references) == slices.Max(references) {
		return Fit{}, errors.New("a gain and an offset need at least two points with different references; three or more also show the residuals")
	}
	fit := Fit{Quantity: quantity, Points: slices.Clone(points)}
	fit.Offset, fit.Gain = stat.LinearRegression(references, measured, nil, false)
	if err := checkGain(fit.Gain); err != nil {
		return Fit{}, err
	}
	var squares float64
	for i, p := range points {
		residual := (p.Measured-fit.Offset)/fit.Gain - p.Reference
		fit.Points[i].Residual = residual
		fit.MaxResidual = max(fit.MaxResidual, math.Abs(residual))
		squares += residual * residual
	}
	fit.RMSResidual = math.Sqrt(squares / float64(len(points)))
	return fit, nil
}

func checkGain(gain float64) error {
	switch {
	case gain >= minGain && gain <= maxGain:
		return nil
	case gain < -minGain:
		return fmt.Errorf("the readings fall as the reference rises (gain %.3g); swap the sensor's VIN+ and VIN- wires", gain)
	}
	return fmt.Errorf("the sensor reads %.3g times the reference, and a gain must be within %g to %g; check the shunt's configured value and the points' units", gain, minGain, maxGain)
}

func (f Fit) correction() Correction {
	c := Correction{Gain: f.Gain}
	switch f.Quantity {
	case Current:
		c.OffsetA = f.Offset
	case Power:
		c.OffsetW = f.Offset
	case Voltage:
		c.OffsetV = f.Offset
	}
	return c
}
