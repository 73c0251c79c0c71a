package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func readDoc(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestTheReferenceHasEveryCommandAndFlag(t *testing.T) {
	page := readDoc(t, "../../docs/commands.md")
	var check func(*cobra.Command)
	check = func(cmd *cobra.Command) {
		name := strings.TrimPrefix(cmd.CommandPath(), "testbedd ")
		if !cmd.HasSubCommands() && (!strings.Contains(page, "| `"+name) || cmd.Example == "") {
			t.Errorf("%s lacks a row in docs/commands.md, or examples in its help", name)
		}
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			if !regexp.MustCompile("`--" + flag.Name + "[` ]").MatchString(page) {
				t.Errorf("docs/commands.md lacks %s --%s", name, flag.Name)
			}
		})
		for _, sub := range cmd.Commands() {
			check(sub)
		}
	}
	check(new(app).rootCommand())
}

func TestLinksInTheDocsLeadSomewhere(t *testing.T) {
	pages, err := filepath.Glob("../../docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	link, notInAnchor := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`), regexp.MustCompile(`[^\pL\pN _-]`)
	for _, page := range append(pages, "../../README.md") {
		for _, m := range link.FindAllStringSubmatch(readDoc(t, page), -1) {
			target := page
			if m[1] != "" {
				target = filepath.Join(filepath.Dir(page), m[1])
			}
			_, err := os.Stat(target)
			found := err == nil && m[2] == ""
			if err == nil && !found {
				for line := range strings.Lines(readDoc(t, target)) {
					anchor := strings.ReplaceAll(strings.TrimSpace(notInAnchor.ReplaceAllString(line, "")), " ", "-")
					found = found || strings.HasPrefix(line, "#") && strings.EqualFold(anchor, m[2])
				}
			}
			if !found {
				t.Errorf("%s: %s leads nowhere", page, m[0][1:])
			}
		}
	}
}
