// Package notices keeps THIRD_PARTY_NOTICES.md true to what the binary links.
package notices

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec/spectest"
)

var update = flag.Bool("update", false, "rewrite the notices")

const preface = `# Third-party notices

This product includes software developed by quickfixengine.org (http://www.quickfixengine.org/).

The ` + "`novate`" + ` binary links the Go standard library and the modules below, on Linux or macOS, at the versions in ` + "`go.mod`" + `.
Their licences and notices follow the table. Pass this file on with any copy of the binary.
` + "`make notices`" + ` writes it, and a test fails when it is out of date.

| Module | Licence |
|---|---|
`

// licences are those that the project can live with, each known by words of its own.
var licences = []struct{ name, words string }{
	{"Apache-2.0", "Apache License Version 2.0"},
	{"MIT", "Permission is hereby granted, free of charge"},
	{"ISC", "and/or distribute this software for any purpose with or without fee"},
	{"QuickFIX Software License 1.0", "The QuickFIX Software License"},
	{"BSD-3-Clause", "Neither the name"},
}

var legalFile = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice)([.-](txt|md|mit))?$`)

// module is a linked module, with the text of its licence and notice files.
type module struct {
	path  string
	texts []string
}

func TestNoticesMatchWhatIsLinked(t *testing.T) {
	rigtest.DependOnCheckout(t)
	path := filepath.Join(spectest.Root(t), "THIRD_PARTY_NOTICES.md")
	want := render(t, linked(t))
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Fatalf("%s is not true to the modules that the binary links; run `make notices` (read error: %v)", path, err)
	}
}

// imports lists the module and folder of each package in the binary for one system.
func imports(t *testing.T, system, processor string) string {
	list := exec.Command("go", "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}\n{{end}}{{end}}", ".")
	list.Dir, list.Stderr = spectest.Root(t), os.Stderr
	list.Env = append(os.Environ(), "GOOS="+system, "GOARCH="+processor, "CGO_ENABLED=0", "GOFLAGS=-buildvcs=false")
	output, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(output)
}

func linked(t *testing.T) (modules []module) {
	all := imports(t, "linux", "amd64") + imports(t, "linux", "arm64") + imports(t, "darwin", "amd64") + imports(t, "darwin", "arm64")
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(all))) {
		if path, dir, found := strings.Cut(strings.TrimSpace(line), " "); found {
			modules = append(modules, module{path, legalTexts(t, dir)})
		}
	}
	// Some systems install Go without its licence file. This module of the Go project has the same one.
	sys := slices.IndexFunc(modules, func(m module) bool { return m.path == "golang.org/x/sys" })
	return append(modules, module{"Go standard library", modules[sys].texts})
}

func legalTexts(t *testing.T, dir string) (texts []string) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if legalFile.MatchString(entry.Name()) {
			text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			if err != nil {
				t.Fatal(err)
			}
			texts = append(texts, tidy(string(text)))
		}
	}
	return texts
}

// tidy drops the Apache licence's appendix, which is advice to authors and
// all that sets most copies of it apart.
func tidy(text string) string {
	if strings.HasPrefix(strings.TrimSpace(text), "Apache License") && !strings.Contains(text, "Redistribution and use") {
		text, _, _ = strings.Cut(text, "APPENDIX: How to apply")
	}
	return strings.Trim(regexp.MustCompile(`[ \t\r]+\n`).ReplaceAllString(text+"\n", "\n"), "\n")
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func (m module) licence(t *testing.T) string {
	text := oneLine(strings.Join(m.texts, " "))
	var names []string
	for _, licence := range licences {
		if strings.Contains(text, licence.words) {
			names = append(names, licence.name)
		}
	}
	if len(names) == 0 && strings.Contains(text, "Redistribution and use in source and binary forms") {
		return "BSD-2-Clause"
	}
	if len(names) == 0 {
		t.Fatalf("%s has no licence that this test knows; read its terms before linking it", m.path)
	}
	return strings.Join(names, ", ")
}

// render gives each text once, under the names of all the modules that have it.
func render(t *testing.T, modules []module) string {
	var page strings.Builder
	page.WriteString(preface)
	var texts []string
	holders := map[string][]string{}
	for _, m := range modules {
		fmt.Fprintf(&page, "| %s | %s |\n", m.path, m.licence(t))
		for _, text := range m.texts {
			key := oneLine(text)
			if holders[key] == nil {
				texts = append(texts, text)
			}
			holders[key] = append(holders[key], m.path)
		}
	}
	for _, text := range texts {
		fmt.Fprintf(&page, "\n## %s\n\n````text\n%s\n````\n", strings.Join(holders[oneLine(text)], ", "), text)
	}
	return page.String()
}
