package main

import (
	"errors"

	"github.com/grafana/grafana-foundation-sdk/go/cog/variants"
)

// target is a query for Grafana's InfluxDB data source, which the SDK has no
// builder for. It is its own builder.
type target struct {
	RefID string `json:"refId"`
	Query string `json:"query"`
	// These three apply to InfluxQL alone.
	RawQuery     bool   `json:"rawQuery,omitempty"`
	ResultFormat string `json:"resultFormat,omitempty"`
	Alias        string `json:"alias,omitempty"`
}

func newTarget(p panel, l language, filters []string) target {
	t := target{RefID: "A", Query: l.panel(p, filters)}
	if l.id != influxQL.id {
		return t
	}
	t.RawQuery, t.ResultFormat = true, "table"
	if p.view != grid {
		t.ResultFormat, t.Alias = "time_series", each("$tag_%s", p.query.tags, " ")
	}
	if p.view == chart && len(p.query.fields) > 1 {
		t.Alias = "$col " + t.Alias
	}
	return t
}

func (t target) Build() (variants.Dataquery, error) { return t, t.Validate() }

func (target) ImplementsDataqueryVariant() {}

func (target) DataqueryType() string { return pluginID }

func (t target) Equals(other variants.Dataquery) bool { return other == variants.Dataquery(t) }

func (t target) Validate() error {
	if t.Query == "" {
		return errors.New("the query is empty")
	}
	return nil
}
