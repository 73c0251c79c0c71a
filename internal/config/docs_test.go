package config

import (
	"os"
	"reflect"
	"regexp"
	"slices"
	"testing"
)

// leaves lists the keys that take a value, under a section.
func leaves(section reflect.Type, path string) (keys []string) {
	for _, f := range fieldsOf(section) {
		inner := section.Field(f.index).Type
		if inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		switch {
		case f.key == string(ReferenceRole) || f.key == string(SupplyRole):
		case inner.Kind() == reflect.Struct:
			keys = append(keys, leaves(inner, join(path, f.key))...)
		default:
			keys = append(keys, join(path, f.key))
		}
	}
	return keys
}

func TestTheReferenceHasEveryKey(t *testing.T) {
	page, err := os.ReadFile("../../docs/config.md")
	if err != nil {
		t.Fatal(err)
	}
	var documented []string
	for _, cell := range regexp.MustCompile(`(?m)^\| [^|]*`).FindAll(page, -1) {
		for _, name := range regexp.MustCompile("`([a-z_.]+)`").FindAllSubmatch(cell, -1) {
			documented = append(documented, string(name[1]))
		}
	}
	keys := leaves(reflect.TypeFor[Config](), "")
	for _, key := range keys {
		if !slices.Contains(documented, key) {
			t.Errorf("docs/config.md lacks %s", key)
		}
	}
	for _, name := range documented {
		if !slices.Contains(keys, name) && !slices.Contains(Names(), name) {
			t.Errorf("docs/config.md has %s, which is no key", name)
		}
	}
	for _, example := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllSubmatch(page, -1) {
		if _, err := Load(Source{Name: "docs/config.md", Text: example[1]}); err != nil {
			t.Error(err)
		}
	}
}
