package scheduler

// Shannon describes a link that draws ρ/Efficiency + CircuitW to radiate ρ, and
// then carries BandwidthHz·log₂(1 + Gain·ρ) bits a second. The paper's link has
// gain, bandwidth and efficiency 1.
type Shannon struct {
	Gain        float64 `json:"gain"`
	BandwidthHz float64 `json:"bandwidth_hz"`
	// MaxPowerW caps ρ. Zero means no cap.
	MaxPowerW  float64 `json:"max_power_w"`
	CircuitW   float64 `json:"circuit_power_w"`
	Efficiency float64 `json:"efficiency"`
}

// Mode is one setting of a real radio.
type Mode struct {
	Name    string  `json:"name"`
	DrawW   float64 `json:"draw_w"`
	RateBps float64 `json:"rate_bps"`
	// PacketS is the length of one packet, or zero where any length will do.
	PacketS float64 `json:"packet_s,omitempty"`
}

// Link relates what a node draws to the rate it gets. It is safe for
// concurrent use.
type Link struct{}
