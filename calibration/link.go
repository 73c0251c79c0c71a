package calibration

// Link is what a sweep of a radio's modes found.
type Link struct{}
