package rn2xx3

import (
	"encoding/hex"
	"strconv"
	"strings"
)

// kind is what a line from the module means.
type kind int

const (
	unreadable kind = iota
	accepted        // ok
	refused         // invalid_param
	busy
	number
	banner // the module has restarted
	sent   // radio_tx_ok
	failed // radio_err
	heard  // radio_rx
)

type reply struct {
	kind    kind
	value   int64
	payload []byte
}

func parse(text string) reply {
	switch text = strings.TrimSpace(text); text {
	case "ok":
		return reply{kind: accepted}
	case "invalid_param":
		return reply{kind: refused}
	case "busy":
		return reply{kind: busy}
	case "radio_tx_ok":
		return reply{kind: sent}
	case "radio_err":
		return reply{kind: failed}
	}
	if digits, ok := strings.CutPrefix(text, "radio_rx"); ok {
		if payload, err := hex.DecodeString(strings.TrimSpace(digits)); err == nil {
			return reply{kind: heard, payload: payload}
		}
	}
	if value, err := strconv.ParseInt(text, 10, 64); err == nil {
		return reply{kind: number, value: value}
	}
	// A restart can put a stray byte on the line ahead of the banner.
	if strings.Contains(text, "RN2483") || strings.Contains(text, "RN2903") {
		return reply{kind: banner}
	}
	return reply{}
}

// answers reports whether the line is a command's immediate reply.
func (r reply) answers() bool {
	return r.kind == accepted || r.kind == refused || r.kind == busy || r.kind == number
}
