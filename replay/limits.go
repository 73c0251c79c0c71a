package replay

import "math/bits"

// The limits of a file. A day at 1 kHz is 86.4 million rows.
const (
	// MaxRows bounds a trace that is streamed.
	MaxRows = 1_000_000_000
	// MaxCollected bounds a trace that is held in memory, at 16 bytes a row:
	// 200 million rows, or 25 million on a 32-bit system.
	MaxCollected = 25_000_000 << (bits.UintSize / 64 * 3)
	// MaxBytes bounds a file's text, unpacked.
	MaxBytes int64 = 64 << 30

	maxLineBytes = 64 << 10
	maxColumns   = 1024
	// maxIdleBytes bounds a stretch of blank lines, comments and repeated headers.
	maxIdleBytes = 16 << 20
	// maxShared bounds the rows that share one timestamp.
	maxShared    = 1 << 20
	maxTableRows = 100_000
	maxDurationS = 1e10
	// maxReading lies below 9.9E37, which SCPI instruments write for an overload.
	maxReading = 1e30
	maxPowerW  = 1e12
)

// How far a reader looks.
const (
	// headLines are read to find the layout, as far as they fit headBytes.
	headLines = 1000
	headBytes = 512 << 10
	// aheadSteps are read for the median step before the first row is given out.
	aheadSteps = 1 << 16
	// footLines of text may follow the last row.
	footLines = 50
	// gapSteps is how many median steps make a gap, unless told otherwise.
	gapSteps = 100
)
