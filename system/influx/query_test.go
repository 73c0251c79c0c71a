package influx

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"maps"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"time"
)

// row is a point, or a line of an answer.
type row struct {
	timeNs int64
	// cells holds the tags and fields by name, as text. One without a value is absent.
	cells map[string]string
}

func (r row) number(name string) float64 {
	number, err := strconv.ParseFloat(r.cells[name], 64)
	if err != nil {
		return math.NaN()
	}
	return number
}

func (s *influxd) influxQL(query string) (rows []row) {
	s.t.Helper()
	form := url.Values{"db": {database}, "epoch": {"ns"}, "q": {query}}
	body, err := s.request(http.MethodPost, "/query", "application/x-www-form-urlencoded", form.Encode())
	check(s.t, err)
	var answer struct {
		Results []struct {
			Error  string
			Series []struct {
				Tags    map[string]string
				Columns []string
				Values  [][]json.RawMessage
			}
		}
	}
	check(s.t, json.Unmarshal(body, &answer))
	if len(answer.Results) != 1 || answer.Results[0].Error != "" {
		s.t.Fatalf("%s: %s", query, body)
	}
	for _, series := range answer.Results[0].Series {
		for _, values := range series.Values {
			r := row{cells: map[string]string{}}
			maps.Copy(r.cells, series.Tags)
			for i, value := range values {
				switch text := string(value); {
				case series.Columns[i] == "time":
					check(s.t, json.Unmarshal(value, &r.timeNs))
				case value[0] == '"':
					check(s.t, json.Unmarshal(value, &text))
					fallthrough
				case text != "null":
					r.cells[series.Columns[i]] = text
				}
			}
			rows = append(rows, r)
		}
	}
	return rows
}

// flux names a _value by its _field, as Grafana does.
func (s *influxd) flux(query string) (rows []row) {
	s.t.Helper()
	body, err := s.request(http.MethodPost, "/api/v2/query", "application/vnd.flux", query)
	check(s.t, err)
	reader := csv.NewReader(bytes.NewReader(body))
	reader.Comment, reader.FieldsPerRecord = '#', -1
	lines, err := reader.ReadAll()
	check(s.t, err)
	var header []string
	for _, line := range lines {
		switch line[1] {
		case "error":
			s.t.Fatalf("%s: %s", query, body)
		case "result":
			header = line
			continue
		}
		r := row{cells: map[string]string{}}
		// The first three columns are Flux's own.
		for i := 3; i < len(line); i++ {
			if header[i] == "_time" {
				at, err := time.Parse(time.RFC3339Nano, line[i])
				check(s.t, err)
				r.timeNs = at.UnixNano()
			} else if line[i] != "" {
				r.cells[header[i]] = line[i]
			}
		}
		if field, ok := r.cells["_field"]; ok {
			r.cells[field] = r.cells["_value"]
			delete(r.cells, "_field")
			delete(r.cells, "_value")
		}
		rows = append(rows, r)
	}
	return rows
}
