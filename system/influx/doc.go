// Package influx tests the export and the Grafana dashboards' queries against a
// real InfluxDB 1.8, which the tests start on loopback.
package influx
